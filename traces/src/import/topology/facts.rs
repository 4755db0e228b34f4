//! What a row of a site table, or of a load file, says about its cell.

use std::ops::{Index, IndexMut};

use super::bands;
use crate::import::table::Row;
use crate::import::text::number::{self, Mark};
use crate::import::text::{name, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    X,
    Y,
    Latitude,
    Longitude,
    Azimuth,
    Band,
    Frequency,
    Channel,
    Bandwidth,
    Prbs,
    Idle,
    Slope,
}

/// Each field with the names of its column. Of two columns, that of the earlier name is read.
const FIELDS: [(Field, &str); 12] = [
    (Field::X, "x xm posx easting xcoord"),
    (Field::Y, "y ym posy northing ycoord"),
    (Field::Latitude, "lat latitude celllatitude sitelatitude"),
    (Field::Longitude, "lon longitude long lng celllongitude sitelongitude"),
    (Field::Azimuth, "azimuth azimuthdeg azi az antennaazimuth bearing beamdirection direction"),
    (Field::Band, "band bandname frequencyband freqband freqbandindicator layer"),
    (
        Field::Frequency,
        "frequencymhz frequency freq freqmhz frequencyghz dlfrequency carrierfrequency",
    ),
    (
        Field::Channel,
        "earfcn earfcndl dlearfcn downlinkearfcn arfcn arfcndl nrarfcn nrarfcndl dlnarfcn channel",
    ),
    (
        Field::Bandwidth,
        "bandwidthmhz bandwidth bw dlbandwidth downlinkbandwidth dlchannelbandwidth \
         bschannelbwdl dlchbw",
    ),
    (
        Field::Prbs,
        "prbavaildl prbs availableprbs prbavailable prbsavailable prbavail nprb dlavailableprbs",
    ),
    (Field::Idle, "idlew idle idlepower"),
    (Field::Slope, "slopew slope"),
];

pub(crate) const SITE_NAMES: &str = "site sitename siteid bs basestation enb enbname enbid \
    enodeb enodebname enodebid gnb gnbname gnbid gnodeb gnodebname lnbtsname lnbts mrbtsname \
    mrbts mecontext node nodename 基站名称 基站 站点";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Facts {
    pub(crate) site: Option<String>,
    /// It is fitted, and never read.
    pub(crate) top_mbps: Option<f64>,
    numbers: [Option<f64>; FIELDS.len()],
}

impl Index<Field> for Facts {
    type Output = Option<f64>;

    fn index(&self, field: Field) -> &Option<f64> {
        &self.numbers[field as usize]
    }
}

impl IndexMut<Field> for Facts {
    fn index_mut(&mut self, field: Field) -> &mut Option<f64> {
        &mut self.numbers[field as usize]
    }
}

impl Facts {
    /// Takes what this lacks from `other`. Gives the fields on which the two differ, with none for
    /// the site. A cell that sleeps has fewer PRBs available, so of those the most count.
    pub(crate) fn absorb(&mut self, other: &Self) -> Vec<Option<Field>> {
        let mut differing = Vec::new();
        self.top_mbps = self.top_mbps.or(other.top_mbps);
        if let Some(site) = &other.site
            && self.site.get_or_insert_with(|| site.clone()).to_lowercase() != site.to_lowercase()
        {
            differing.push(None);
        }
        for (field, _) in FIELDS {
            let Some(value) = other[field] else { continue };
            let own = self[field].get_or_insert(value);
            if field == Field::Prbs {
                *own = own.max(value);
            } else if *own != value {
                differing.push(Some(field));
            }
        }
        differing
    }

    pub(crate) fn forget(&mut self, field: Option<Field>) {
        match field {
            Some(field) => self[field] = None,
            None => self.site = None,
        }
    }
}

/// Which columns of a table hold facts.
#[derive(Clone, Debug, Default)]
pub(crate) struct FactColumns {
    pub(crate) site: Option<usize>,
    fields: Vec<(Field, usize)>,
}

/// The one of the `eligible` columns whose name comes first in `names`.
pub(crate) fn find(
    columns: &[String],
    eligible: impl Fn(usize) -> bool,
    names: &str,
) -> Option<usize> {
    let ranked = (0..columns.len()).filter(|&it| eligible(it));
    ranked
        .filter_map(|it| Some((name::rank(&columns[it], names)?, it)))
        .min()
        .map(|(_, column)| column)
}

pub(crate) fn is_fact(column: &str) -> bool {
    FIELDS.iter().any(|(_, names)| name::rank(column, names).is_some())
}

impl FactColumns {
    pub(crate) fn new(columns: &[String], eligible: impl Fn(usize) -> bool) -> Self {
        let fields = FIELDS
            .iter()
            .filter_map(|(field, names)| Some((*field, find(columns, &eligible, names)?)));
        Self { fields: fields.collect(), site: find(columns, &eligible, SITE_NAMES) }
    }

    pub(crate) fn set(&mut self, field: Field, column: usize) {
        self.fields.retain(|(it, _)| *it != field);
        self.fields.push((field, column));
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        self.site.into_iter().chain(self.fields.iter().map(|(_, column)| *column))
    }

    pub(crate) fn column_of(&self, field: Option<Field>) -> Option<usize> {
        field.map_or(self.site, |field| Some(self.fields.iter().find(|(it, _)| *it == field)?.1))
    }

    /// The row's facts, and what is wrong with each field that cannot be read.
    pub(crate) fn read(
        &self,
        row: &Row,
        columns: &[String],
        mark: Option<Mark>,
    ) -> (Facts, Vec<(Field, String)>) {
        let site = self
            .site
            .map(|column| name::tidy(row.get(column)))
            .filter(|it| !number::is_missing(it));
        let (mut facts, mut faults) = (Facts { site, ..Facts::default() }, Vec::new());
        for &(field, column) in &self.fields {
            match value(field, row.get(column), &columns[column], mark) {
                Ok(value) => facts[field] = value,
                Err(fault) => faults.push((field, fault)),
            }
        }
        (facts, faults)
    }
}

fn value(
    field: Field,
    text: &str,
    header: &str,
    mark: Option<Mark>,
) -> Result<Option<f64>, String> {
    let is_omni = field == Field::Azimuth && name::is_one_of(text, "omni omnidirectional indoor");
    if number::is_missing(text) || is_omni {
        return Ok(None);
    }
    let is_band_name =
        field == Field::Band || (field == Field::Frequency && !number::is_number(text));
    let (value, wanted) = if is_band_name {
        (bands::of_name(text), "a band such as L800, n78 or 2100")
    } else {
        let bare = text.trim_end_matches(|c: char| "MHzmhWw° ".contains(c));
        let digits = if number::is_number(bare) { bare } else { text };
        // "2,100" is the same band whether that is in MHz or in GHz.
        let mark = mark.or((field == Field::Frequency).then_some(Mark::Point));
        let Some(number) = number::parse(digits, mark)? else { return Ok(None) };
        let has_none = matches!(field, Field::Bandwidth | Field::Prbs) && number.value == 0.0;
        if has_none {
            return Ok(None);
        }
        in_its_unit(field, number.value, header)
    };
    value
        .map(Some)
        .ok_or_else(|| format!("{} is not {wanted}; correct it or leave it empty", quoted(text)))
}

/// The number if it can be the field's, and what the field takes.
fn in_its_unit(field: Field, number: f64, header: &str) -> (Option<f64>, &'static str) {
    let within = |value: f64, low: f64, high: f64| (low..=high).contains(&value).then_some(value);
    match field {
        Field::X | Field::Y => {
            let metres = if name::has_word(header, "km") { number * 1e3 } else { number };
            (within(metres, -1e9, 1e9), "a position")
        }
        Field::Latitude => (within(number, -90.0, 90.0), "a latitude in degrees"),
        Field::Longitude => (within(number, -180.0, 180.0), "a longitude in degrees"),
        Field::Azimuth => {
            (within(number, -360.0, 360.0).map(|it| it.rem_euclid(360.0)), "an azimuth in degrees")
        }
        Field::Channel => (bands::of_channel(number), "a downlink EARFCN or NR-ARFCN"),
        Field::Band | Field::Frequency => {
            // Bands lie between 0.1 and 100 GHz, so the size of a number tells its unit.
            let mhz = [1e3, 1.0, 1e-3, 1e-6]
                .into_iter()
                .find_map(|per| within(number * per, 100.0, 99_999.0));
            (mhz.map(|mhz| bands::rounded(mhz.round())), "a frequency")
        }
        Field::Bandwidth => {
            let mhz =
                [1.0, 1e-3, 1e-6].into_iter().find_map(|per| within(number * per, 0.1, 999.0));
            (mhz, "a bandwidth in MHz")
        }
        Field::Prbs => (within(number, 1e-6, 1e12), "a number of PRBs"),
        Field::Idle | Field::Slope => (within(number, 0.0, 1e7), "a power in watts"),
    }
}
