//! From the facts about all cells to the sites of a scenario: one kind of position, one unit of
//! capacity, and one band for each.

use prga_model::Site;

use super::facts::{Facts, Field};
use crate::import::text::{Map, listed};

const METRES_PER_DEGREE: f64 = 111_195.0;
/// A band's name and its channel agree if their frequencies are this close.
const SAME_BAND: f64 = 1.05;
const MOST_CAPACITY: f64 = 1e6;
/// Antennas of one site stand closer than this, in metres.
const SITE_REACH: f64 = 1_000.0;

pub(super) fn settle(cells: &[(String, Facts)], caveats: &mut Vec<String>) -> Vec<(String, Site)> {
    let having = |field: Field| cells.iter().filter(|(_, facts)| facts[field].is_some()).count();
    let capacity = if having(Field::Bandwidth) >= having(Field::Prbs) {
        Field::Bandwidth
    } else {
        Field::Prbs
    };
    // Some counters sum the PRBs over a period. Only the ratios between cells matter.
    let largest = cells.iter().filter_map(|(_, facts)| facts[capacity]).fold(0.0, f64::max);
    let per_unit = if largest > MOST_CAPACITY { largest / MOST_CAPACITY } else { 1.0 };
    let centre = (having(Field::Latitude) > having(Field::X)).then(|| centre(cells));
    let mut disagreeing = Vec::new();
    let mut site = |name: &String, facts: &Facts| {
        let mut site = Site::default();
        let position = match centre {
            Some(centre) => {
                facts[Field::Latitude].zip(facts[Field::Longitude]).map(|it| projected(it, centre))
            }
            None => facts[Field::X].zip(facts[Field::Y]),
        };
        (site.x, site.y) = position.unzip();
        let bands = [Field::Band, Field::Frequency, Field::Channel].map(|field| facts[field]);
        site.frequency_mhz = bands.into_iter().flatten().next();
        let differs =
            |mhz: f64| site.frequency_mhz.is_some_and(|it| it.max(mhz) > SAME_BAND * it.min(mhz));
        if bands.into_iter().flatten().any(differs) {
            disagreeing.push(name.clone());
        }
        (site.site, site.azimuth, site.capacity) = (
            facts.site.clone(),
            facts[Field::Azimuth],
            facts[capacity].map(|it| (it / per_unit).clamp(0.001, MOST_CAPACITY)),
        );
        site.top_mbps = facts.top_mbps;
        (site.idle_w, site.slope_w) = (facts[Field::Idle], facts[Field::Slope]);
        site
    };
    let sites = Vec::from_iter(cells.iter().map(|(name, facts)| (name.clone(), site(name, facts))));
    if !disagreeing.is_empty() {
        let cells = listed(disagreeing);
        caveats.push(format!(
            "The band's name and the channel number disagree, and the name was taken, for {cells}."
        ));
    }
    caveats.extend(scattered(&sites));
    sites
}

/// The middle latitude, and a longitude among the cells.
fn centre(cells: &[(String, Facts)]) -> (f64, f64) {
    let values = |field: Field| cells.iter().filter_map(move |(_, facts)| facts[field]);
    let [south, north] =
        [f64::min, f64::max].map(|pick| values(Field::Latitude).reduce(pick).unwrap_or_default());
    (south.midpoint(north), values(Field::Longitude).reduce(f64::min).unwrap_or_default())
}

/// Metres east and north, to a tenth. Only neighbours are compared, so a flat map is enough.
fn projected((latitude, longitude): (f64, f64), centre: (f64, f64)) -> (f64, f64) {
    let east = ((longitude - centre.1 + 180.0).rem_euclid(360.0) - 180.0)
        * libm::cos(centre.0.to_radians());
    [east, latitude - centre.0]
        .map(|degrees| (degrees * METRES_PER_DEGREE * 10.0).round() / 10.0 + 0.0)
        .into()
}

fn scattered(sites: &[(String, Site)]) -> Option<String> {
    let (mut first, mut names) = (Map::default(), Vec::new());
    for (_, site) in sites {
        let (Some(name), Some(x), Some(y)) = (&site.site, site.x, site.y) else { continue };
        let (first_x, first_y, is_named) =
            first.entry(name.to_lowercase()).or_insert((x, y, false));
        if (x - *first_x).abs().max((y - *first_y).abs()) > SITE_REACH
            && !std::mem::replace(is_named, true)
        {
            names.push(name);
        }
    }
    (!names.is_empty()).then(|| {
        format!(
            "These sites have cells more than 1 km apart, which still count as one site: {}.",
            listed(names)
        )
    })
}
