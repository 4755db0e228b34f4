//! The paper's experiments, and the runs that each one needs.

use std::fmt;
use std::str::FromStr;

use prga_model::System::{Bl4Legacy, C0Only, FbInv, NoC1, NoWireless, Ours, StInv};
use prga_model::{System, UnknownName, UseCase};

use super::Figure;
use super::runs::{Batch, THRESHOLDS, USE_CASES, Variant};
use super::stresses::STRESSES;

const TABLED: &[System] = &[Ours, FbInv, StInv, Bl4Legacy, C0Only];
const WITH_INVARIANTS: &[System] = &[Ours, FbInv, StInv];

/// One of the paper's experiments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Experiment {
    /// The main table, with C2 coverage, the degraded path, the stages and the cost without C2.
    Main,
    /// What the same runs did to the network.
    Outcomes,
    /// Every intent is stale.
    StaleCampaign,
    /// The four dense slices and the coarse grid of 22.
    Regime,
    /// Without C1, and without the wireless inputs.
    Ablation,
    /// τ_commit from 0.1 to 0.5.
    TauSweep,
    /// A captured planner, through the paper's bridge.
    Captured,
}

impl Experiment {
    /// Every experiment, in the paper's order.
    pub const ALL: &'static [Self] = &[
        Self::Main,
        Self::Outcomes,
        Self::StaleCampaign,
        Self::Regime,
        Self::Ablation,
        Self::TauSweep,
        Self::Captured,
    ];

    /// How it is written.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::Outcomes => "outcomes",
            Self::StaleCampaign => "stale-campaign",
            Self::Regime => "regime",
            Self::Ablation => "ablation",
            Self::TauSweep => "tau-sweep",
            Self::Captured => "captured",
        }
    }

    /// Whether a figure is one of its results.
    pub fn holds(self, figure: &Figure) -> bool {
        figure.experiment.split('/').next() == Some(self.name())
    }

    pub(super) fn batches(self) -> Vec<Batch> {
        let mut batches = Vec::new();
        let mut add = |use_cases: &[UseCase], condition, systems: &[System]| {
            for &use_case in use_cases {
                batches.extend(systems.iter().map(|&system| Batch { use_case, condition, system }));
            }
        };
        match self {
            Self::Main => {
                add(&USE_CASES, Variant::Nominal, TABLED);
                add(&USE_CASES, Variant::WithoutC2, &[FbInv]);
            }
            Self::Outcomes => add(&USE_CASES, Variant::Nominal, TABLED),
            Self::StaleCampaign => add(&USE_CASES, Variant::Stale, TABLED),
            Self::Regime => {
                for (place, stress) in STRESSES.iter().enumerate() {
                    add(&USE_CASES, Variant::Coarse(place), WITH_INVARIANTS);
                    if stress.dense {
                        add(&USE_CASES, Variant::Dense(place), WITH_INVARIANTS);
                    }
                }
            }
            Self::Ablation => {
                add(&USE_CASES, Variant::Nominal, &[Ours, NoC1]);
                add(&[UseCase::SliceProtection], Variant::Stale, &[NoWireless]);
            }
            Self::TauSweep => {
                for hundredths in THRESHOLDS {
                    add(&[UseCase::EnergySaving], Variant::Threshold(hundredths), &[Ours]);
                }
            }
            Self::Captured => add(&[UseCase::SliceProtection], Variant::Captured, WITH_INVARIANTS),
        }
        batches
    }
}

impl fmt::Display for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Experiment {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let typed = text.trim().replace(['_', ' '], "-");
        let known = Self::ALL.iter().find(|it| it.name().eq_ignore_ascii_case(&typed));
        known.copied().ok_or_else(|| {
            UnknownName::new(
                "experiment",
                text,
                &Vec::from_iter(Self::ALL.iter().map(|it| it.name())),
            )
        })
    }
}
