//! The outlines of a scatter's points. Each differs in form, so that those which coincide all show.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Glyph {
    Dot,
    Circle,
    Square,
    Diamond,
    Up,
    Down,
    Cross,
    Plus,
}

impl Glyph {
    pub(super) fn symbol(self) -> &'static str {
        ["•", "○", "□", "◇", "△", "▽", "✕", "+"][self as usize]
    }

    /// A line around its point, in pixels.
    pub(super) fn outline(self) -> Vec<(i32, i32)> {
        let corners: &[(i32, i32)] = match self {
            Self::Dot => &[(-1, -1), (1, -1), (1, 1), (-1, 1)],
            Self::Circle => {
                &[(2, -5), (5, -2), (5, 2), (2, 5), (-2, 5), (-5, 2), (-5, -2), (-2, -5)]
            }
            Self::Square => &[(-7, -7), (7, -7), (7, 7), (-7, 7)],
            Self::Diamond => &[(0, -10), (10, 0), (0, 10), (-10, 0)],
            Self::Up => &[(0, -8), (7, 5), (-7, 5)],
            Self::Down => &[(0, 8), (7, -5), (-7, -5)],
            Self::Cross => &[(-6, -6), (6, 6), (0, 0), (6, -6), (-6, 6), (0, 0)],
            Self::Plus => &[(-8, 0), (8, 0), (0, 0), (0, -8), (0, 8), (0, 0)],
        };
        [corners, &corners[..2]].concat()
    }
}
