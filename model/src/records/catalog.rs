//! The actions, a row each, and the two kinds of network that they act on.

use std::sync::LazyLock;

use super::Resource;
use super::Reversibility::{self, CostlyReversible, Irreversible, Reversible};
use super::spelling::spelled;

const LOW: f64 = 0.2;
const MEDIUM: f64 = 0.5;
const HIGH: f64 = 0.8;

spelled! {
    /// What a planner can ask for. The first ten are the paper's.
    #[non_exhaustive]
    pub enum Action as "action" => ActionRow {
        /// Switches a cell off, and its neighbours take its load.
        CellSleep = "CELL_SLEEP" => ActionRow {
            kind: SettingKind::Sleep, effect: Effect::Raises, class: Reversible, risk: MEDIUM,
            summary: "switches the cell off, and its neighbours take its load",
            words: "sleep sleepcell gotosleep puttosleep off celloff switchoff turnoff poweroff \
                shutdown deactivate disable lock standby suspend deepsleep",
        },
        /// Ends a cell's sleep and, under the paper's presets, its power reductions.
        CellWake = "CELL_WAKE" => ActionRow {
            kind: SettingKind::Sleep, effect: Effect::Resets, class: Reversible, risk: LOW,
            summary: "ends the cell's sleep and, unless settings last, its power reductions",
            words: "wake wakecell wakeup cellwakeup awake on cellon switchon turnon poweron \
                activate enable unlock resume exitsleep",
        },
        /// Lowers a cell's transmit power, which sheds its edge users.
        RfPowerReduce = "RF_POWER_REDUCE" => ActionRow {
            kind: SettingKind::Power, effect: Effect::Adds, class: Reversible, risk: LOW,
            summary: "lowers the cell's transmit power, which sheds its edge users",
            words: "reducepower powerreduce lowerpower decreasepower reducetxpower \
                cutpower powerdecrease lowertxpower decreasetxpower reducetransmitpower",
        },
        /// Switches off a share of a cell's antennas.
        RfReconfig = "RF_RECONFIG" => ActionRow {
            kind: SettingKind::Antennas, effect: Effect::Adds, class: CostlyReversible, risk: HIGH,
            summary: "switches off a share of the cell's antennas",
            words: "muteantennas reduceantennas",
        },
        /// Hands load from a cell to another, or to its neighbours.
        LoadRedirect = "LOAD_REDIRECT" => ActionRow {
            kind: SettingKind::Redirect, effect: Effect::Adds, class: Reversible, risk: MEDIUM,
            summary: "hands load to the cell `to`, or else to the neighbours",
            words: "redirect redirectload offload",
        },
        /// Raises a slice's weight in the contest for shared resources.
        SlicePriorityBoost = "SLICE_PRIORITY_BOOST" => ActionRow {
            kind: SettingKind::Priority, effect: Effect::Raises, class: Reversible, risk: LOW,
            summary: "raises the slice's weight in the contest for shared resources",
            words: "boost priorityboost boostpriority",
        },
        /// Turns away a part of a slice's traffic.
        SliceAdmissionRestrict = "SLICE_ADMISSION_RESTRICT" => ActionRow {
            kind: SettingKind::Admission, effect: Effect::Adds, class: CostlyReversible, risk: MEDIUM,
            summary: "turns away a part of the slice's traffic",
            words: "admissionrestrict restrictadmission",
        },
        /// Dedicates a share of the carrier to a slice.
        SliceResourceRealloc = "SLICE_RESOURCE_REALLOC" => ActionRow {
            kind: SettingKind::Share, effect: Effect::Adds, class: CostlyReversible, risk: HIGH,
            summary: "dedicates a share of the carrier to the slice, or with `to` gives \
                that share away",
            words: "realloc reallocate",
        },
        /// Moves demand from a slice to another, or to all others.
        LoadBalanceUpdate = "LOAD_BALANCE_UPDATE" => ActionRow {
            kind: SettingKind::Balance, effect: Effect::Adds, class: Reversible, risk: MEDIUM,
            summary: "moves demand to the slice `to`, or else to all others",
            words: "loadbalance balanceload",
        },
        /// Raises a slice's guaranteed minimum.
        SlaEscalate = "SLA_ESCALATE" => ActionRow {
            kind: SettingKind::Minimum, effect: Effect::Adds, class: Irreversible, risk: LOW,
            summary: "raises the slice's guaranteed minimum",
            words: "escalate escalatesla",
        },
        /// Sets a cell's transmit power to a share of its full power.
        RfPowerSet = "RF_POWER_SET" => ActionRow {
            kind: SettingKind::Power, effect: Effect::Sets, class: Reversible, risk: LOW,
            summary: "sets the cell's transmit power to a share of its full power",
            words: "setpower powerset settxpower settransmitpower",
        },
        /// Sets a slice's dedicated, minimum and maximum ratios to a share of the carrier.
        SliceShareSet = "SLICE_SHARE_SET" => ActionRow {
            kind: SettingKind::Share, effect: Effect::Sets, class: CostlyReversible, risk: HIGH,
            summary: "sets the slice's share of the carrier",
            words: "setshare shareset setsliceshare setprb setprbs setprbshare \
                setallocation setquota",
        },
    }
}

pub(crate) struct ActionRow {
    pub(crate) kind: SettingKind,
    pub(crate) effect: Effect,
    class: Reversibility,
    risk: f64,
    summary: &'static str,
    /// What logs call it, in lower case and without the marks between words.
    words: &'static str,
}

/// One of the settings that each cell or slice has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum SettingKind {
    Sleep,
    Power,
    Antennas,
    Redirect,
    Priority,
    Admission,
    Share,
    Balance,
    Minimum,
}

/// What an action does to its setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// Moves it one whole step from its starting value.
    Raises,
    /// Returns it to its starting value.
    Resets,
    /// Moves it by the intent's amount.
    Adds,
    /// Gives it the intent's amount as its value.
    Sets,
}

spelled! {
    /// The kind of network.
    #[non_exhaustive]
    pub enum UseCase as "use case" {
        /// UC1: energy saving on cells.
        EnergySaving = "uc1",
        /// UC2: SLA protection on slices.
        SliceProtection = "uc2",
    }
}

impl SettingKind {
    pub(crate) const COUNT: usize = Self::Minimum as usize + 1;

    const fn place(self) -> (UseCase, Resource) {
        use UseCase::{EnergySaving, SliceProtection};
        match self {
            Self::Sleep | Self::Power => (EnergySaving, Resource::Power),
            Self::Antennas => (EnergySaving, Resource::Antenna),
            Self::Redirect => (EnergySaving, Resource::Load),
            Self::Priority => (SliceProtection, Resource::Priority),
            Self::Admission => (SliceProtection, Resource::Admission),
            Self::Share => (SliceProtection, Resource::Prb),
            Self::Balance => (SliceProtection, Resource::Load),
            Self::Minimum => (SliceProtection, Resource::Sla),
        }
    }
}

fn by_use_case(is_listed: fn(&Action) -> bool) -> Vec<Vec<Action>> {
    let of = |use_case: &UseCase| {
        Action::ALL
            .iter()
            .copied()
            .filter(|it| it.use_case() == *use_case && is_listed(it))
            .collect()
    };
    UseCase::ALL.iter().map(of).collect()
}

impl UseCase {
    /// Its five actions in the paper. [`Scenario::actions`](crate::Scenario::actions) has all that
    /// a run takes.
    pub fn actions(self) -> &'static [Action] {
        static PAPER: LazyLock<Vec<Vec<Action>>> =
            LazyLock::new(|| by_use_case(|action| !action.sets_a_value()));
        &PAPER[self as usize]
    }

    /// The paper's five, and the one that sets a value.
    pub(crate) fn actions_with_settings(self) -> &'static [Action] {
        static ALL: LazyLock<Vec<Vec<Action>>> = LazyLock::new(|| by_use_case(|_| true));
        &ALL[self as usize]
    }

    /// What it calls a managed object: `cell` or `slice`.
    pub const fn object_noun(self) -> &'static str {
        match self {
            Self::EnergySaving => "cell",
            Self::SliceProtection => "slice",
        }
    }
}

impl Action {
    /// The use case that it belongs to.
    pub const fn use_case(self) -> UseCase {
        self.row().kind.place().0
    }

    /// Its reversibility class.
    pub const fn reversibility(self) -> Reversibility {
        self.row().class
    }

    /// φ(a): 0.2, 0.5 or 0.8 for the low, medium and high risk classes.
    pub const fn class_risk(self) -> f64 {
        self.row().risk
    }

    /// Whether it reads `proposed_action.amount`.
    pub const fn takes_amount(self) -> bool {
        !matches!(self.row().effect, Effect::Raises | Effect::Resets)
    }

    /// Whether it reads `proposed_action.to`.
    pub const fn takes_receiver(self) -> bool {
        matches!(self.row().effect, Effect::Adds)
            && matches!(
                self.row().kind,
                SettingKind::Redirect | SettingKind::Share | SettingKind::Balance
            )
    }

    /// Whether its amount is its setting's new value. Only a network whose settings last takes
    /// such an action.
    pub const fn sets_a_value(self) -> bool {
        matches!(self.row().effect, Effect::Sets)
    }

    /// The resource that the built-in planner and the bridge name in its key.
    pub const fn resource(self) -> Resource {
        self.row().kind.place().1
    }

    /// What it does, as words to follow its name.
    pub const fn summary(self) -> &'static str {
        self.row().summary
    }

    /// The action that a log means by a word such as `sleep`, `Wake` or `sleep_cell`.
    pub fn from_word(word: &str) -> Option<Self> {
        let is_meant = |action: &Self| {
            let mut names = [action.name()].into_iter().chain(action.row().words.split(' '));
            names.any(|name| crate::records::spelling::same_name(word, name))
        };
        Self::ALL.iter().copied().find(is_meant)
    }

    /// Whether it is about the same setting as another.
    #[doc(hidden)]
    pub fn sets_the_same_as(self, other: Self) -> bool {
        self.row().kind == other.row().kind
    }

    /// Whether it takes capacity from its target.
    pub(crate) fn cuts_back(self) -> bool {
        matches!(self.row().kind, SettingKind::Sleep | SettingKind::Power | SettingKind::Antennas)
            && self.row().effect != Effect::Resets
    }
}
