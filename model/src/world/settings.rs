//! One lasting setting: the changes in force on it, and the intents that are on their way to it.

use crate::records::SettingKind;

/// One setting of one cell or slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub(crate) object: u32,
    pub(crate) kind: SettingKind,
}

/// A setting's value, counted from its starting value, which is the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Level {
    /// 1 for asleep or for a boost, and otherwise millionths.
    pub(super) amount: i64,
    /// The share that a slice's ratios were set to.
    pub(super) share: Option<i64>,
    /// What goes to named cells or slices, sorted by them.
    pub(super) sent: Vec<(u32, i64)>,
    /// The millionths of a restored share's minimum that do not fit the carrier.
    pub(super) withheld: i64,
}

/// What an intent asks of one setting.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) setting: Setting,
    pub(super) level: Level,
    /// Whether the level is added to the setting's, and does not take its place.
    pub(super) adds: bool,
    /// Whether it has no hold.
    pub(super) lasts: bool,
}

impl Part {
    pub(crate) fn restores(&self) -> bool {
        !self.adds && self.level == Level::default()
    }

    /// The same at another level.
    pub(super) fn at(&self, level: Level) -> Self {
        Self { level, ..self.clone() }
    }

    pub(crate) fn sleeps(&self) -> bool {
        self.setting.kind == SettingKind::Sleep && self.level.amount > 0
    }
}

impl Level {
    pub(super) fn with(mut self, part: &Part) -> Self {
        if !part.adds {
            return part.level.clone();
        }
        self.amount += part.level.amount;
        for &(receiver, amount) in &part.level.sent {
            match self.sent.binary_search_by_key(&receiver, |(known, _)| *known) {
                Ok(place) => self.sent[place].1 += amount,
                Err(place) => self.sent.insert(place, (receiver, amount)),
            }
        }
        self
    }

    pub(super) fn receivers(&self) -> impl Iterator<Item = u32> {
        self.sent.iter().map(|(receiver, _)| *receiver)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stack {
    /// The levels that it has had beneath the holds, each with the intent that set it. The last is
    /// the present one, and with none that is the starting value.
    values: Vec<(u64, Level)>,
    /// The change that answers for the present one.
    owner: Option<u64>,
    /// How many of the values are left when that change is undone.
    way_back: usize,
    withheld: i64,
    /// The changes with a hold, in the order of their application.
    held: Vec<(u64, Part)>,
    /// Intents in flight, and commits that wait for their boundary, in intent order.
    pending: Vec<(u64, Part)>,
    /// The changes that are being rolled back.
    undoing: Vec<u64>,
    last_applied: u64,
    last_set: u64,
}

/// An emptied list gives its memory back. The next setting to need one then finds that in the cache,
/// where its own from hours before would not be.
fn remove_where<T>(list: &mut Vec<T>, is_gone: impl Fn(&T) -> bool) {
    list.retain(|it| !is_gone(it));
    if list.is_empty() {
        *list = Vec::new();
    }
}

impl Stack {
    pub(super) fn depth(&self) -> usize {
        self.held.len() + self.pending.len()
    }

    fn level_without(&self, is_gone: impl Fn(u64) -> bool) -> Level {
        let kept = if self.owner.is_some_and(&is_gone) { self.way_back } else { self.values.len() };
        let base = self.values[..kept].last().map(|(_, level)| level.clone()).unwrap_or_default();
        let held = self.held.iter().filter(|(intent, _)| !is_gone(*intent));
        Level { withheld: self.withheld, ..held.fold(base, |level, (_, part)| level.with(part)) }
    }

    /// The level if nothing were in force, once the intents on their way have been applied or not.
    pub(super) fn at_start(&self, with_coming: bool) -> Level {
        let start = Level { withheld: self.withheld, ..Level::default() };
        self.coming().filter(|_| with_coming).fold(start, Level::with)
    }

    /// How many earlier values a change can be rolled back to, if it is the owner.
    pub(super) fn earlier_values(&self, intent: u64) -> Option<usize> {
        (self.owner == Some(intent)).then(|| self.values.len() - 1)
    }

    /// Has the owner's rollback leave so many of the values.
    pub(super) fn aim_at(&mut self, way_back: usize) {
        self.way_back = way_back;
    }

    /// The same, for the value that some intent set.
    pub(super) fn aim_at_value_of(&mut self, setter: Option<u64>) {
        let earlier = &self.values[..self.values.len().saturating_sub(1)];
        self.way_back = earlier.iter().position(|it| Some(it.0) == setter).map_or(0, |it| it + 1);
    }

    /// The value that a change's rollback restores with its setter, unless that is the starting one.
    pub(super) fn restored_by(&self, intent: u64) -> Option<(u64, Level)> {
        let restored = self.values[..self.way_back].last().filter(|_| self.owner == Some(intent));
        restored.filter(|(_, level)| *level != Level::default()).cloned()
    }

    /// Makes a change that was rolled back answer for the value that it went back to.
    pub(super) fn answer_for(&mut self, intent: u64) {
        if let Some(earlier) = self.values.len().checked_sub(1) {
            (self.owner, self.way_back) = (Some(intent), earlier);
        }
    }

    pub(super) fn withhold(&mut self, amount: i64) {
        self.withheld = amount;
    }

    /// The level in force, or what it would be `without` one change.
    pub(super) fn present(&self, without: Option<u64>) -> Level {
        self.level_without(|intent| Some(intent) == without)
    }

    /// The level once all that is committed, in flight or being rolled back has been applied.
    pub(super) fn projected(&self, without: Option<u64>) -> Level {
        let kept = self.level_without(|it| Some(it) == without || self.undoing.contains(&it));
        self.coming().fold(kept, Level::with)
    }

    fn coming(&self) -> impl DoubleEndedIterator<Item = &Part> {
        let coming =
            self.pending.iter().filter(|(intent, part)| !self.is_superseded(*intent, part));
        coming.map(|(_, part)| part)
    }

    /// Whether the projected level is one that a hold will end.
    pub(super) fn ends_in_hold(&self) -> bool {
        match self.coming().next_back() {
            Some(last) => !last.lasts,
            None => self.held.iter().any(|(intent, _)| !self.undoing.contains(intent)),
        }
    }

    /// Whether applying it would override a later intent. Amounts that add up override nothing.
    pub(super) fn is_superseded(&self, intent: u64, part: &Part) -> bool {
        intent < if part.adds { self.last_set } else { self.last_applied }
    }

    pub(super) fn expect(&mut self, intent: u64, part: Part) {
        self.pending.push((intent, part));
    }

    pub(super) fn withdraw(&mut self, intent: u64) {
        remove_where(&mut self.pending, |(pending, _)| *pending == intent);
    }

    /// Puts a part in force, and gives the changes that it ends. So many earlier values are kept.
    pub(super) fn apply(&mut self, intent: u64, part: &Part, remembered: usize) -> Vec<u64> {
        self.last_applied = self.last_applied.max(intent);
        if !part.adds {
            (self.last_set, self.withheld) = (intent, 0);
        }
        let mut ended = Vec::new();
        if part.lasts {
            if let Some(owner) = self.owner.replace(intent) {
                ended.push(owner);
                // A change that only restates another takes over its harm, and its way back.
                self.values.pop_if(|(_, level)| *level == part.level);
            }
            self.values.drain(..self.values.len().saturating_sub(remembered));
            self.way_back = self.values.len();
            self.values.push((intent, part.level.clone()));
            ended.extend(self.held.drain(..).map(|(held, _)| held));
        } else {
            let renews =
                |(_, held): &mut (u64, Part)| !part.adds && !held.adds && held.level == part.level;
            ended.extend(self.held.extract_if(.., renews).map(|(held, _)| held));
            self.held.push((intent, part.clone()));
        }
        self.undoing.retain(|undone| !ended.contains(undone));
        ended
    }

    pub(super) fn start_undoing(&mut self, intent: u64) {
        self.undoing.push(intent);
    }

    pub(super) fn stop_undoing(&mut self, intent: u64) {
        remove_where(&mut self.undoing, |undone| *undone == intent);
    }

    /// The changes that show in the level in force, or beneath a hold, and are not being undone.
    pub(super) fn standing(&self) -> impl Iterator<Item = u64> {
        let all = self.owner.into_iter().chain(self.held.iter().map(|(intent, _)| *intent));
        all.filter(|intent| !self.undoing.contains(intent))
    }

    /// The changes with a hold that are not being rolled back.
    pub(super) fn holds(&self) -> impl Iterator<Item = (u64, Setting)> {
        let kept = self.held.iter().filter(|(intent, _)| !self.undoing.contains(intent));
        kept.map(|(intent, part)| (*intent, part.setting))
    }

    /// Whether an intent shows in the level in force. None if it never can again.
    pub(super) fn shows(&self, intent: u64) -> Option<bool> {
        let place = self.held.iter().position(|(held, _)| *held == intent);
        let above = match place {
            Some(place) => &self.held[place + 1..],
            None => match self.values.iter().rev().position(|(setter, _)| *setter == intent)? {
                0 => &self.held,
                _ => return Some(false),
            },
        };
        Some(above.iter().all(|(_, part)| part.adds))
    }

    /// Ends a change, and restores what it replaced.
    pub(super) fn lift(&mut self, intent: u64) {
        self.stop_undoing(intent);
        self.held.retain(|(held, _)| *held != intent);
        if self.owner.take_if(|owner| *owner == intent).is_some() {
            self.values.truncate(self.way_back);
        }
    }

    /// The intents on their way to it, and the changes that are being rolled back.
    pub(super) fn unsettled(&self) -> impl Iterator<Item = u64> {
        self.pending.iter().map(|(intent, _)| *intent).chain(self.undoing.iter().copied())
    }
}
