//! The policies that a RIC holds, and the calls that keep them as the network is.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use prga_model::{Commit, Enforced};
use serde_json::{Value, json};

use super::policy::{Policies, is_of_ratios};

pub(super) struct Ledger<'a> {
    policies: &'a Policies<'a>,
    /// For each object, the commits that are in force on it.
    commits: Vec<Vec<Rc<Commit>>>,
    /// For each commit, the objects that it is in force on.
    scopes: BTreeMap<u64, BTreeSet<u32>>,
    /// For each slice, its one target, if it has any.
    targets: Vec<Option<Value>>,
}

fn call(intent: Option<u64>, method: &str, path: &str, body: Value) -> Value {
    json!({"intent": intent, "to": "ric", "method": method, "path": path, "body": body})
}

impl<'a> Ledger<'a> {
    pub(super) fn new(policies: &'a Policies<'a>) -> Self {
        let objects = policies.scenario.directory().names().len();
        Self {
            policies,
            commits: vec![Vec::new(); objects],
            scopes: BTreeMap::new(),
            targets: vec![None; objects],
        }
    }

    /// The calls of one boundary, the deletions first.
    pub(super) fn update(&mut self, touched: &[u32], enforced: &Enforced) -> Vec<Value> {
        let (mut changed, mut replaced, mut calls) = (BTreeMap::new(), BTreeSet::new(), Vec::new());
        for &object in touched {
            let has_policy = |it: &&Rc<Commit>| {
                !(self.policies.has_slice_targets() && is_of_ratios(it.intent.action))
            };
            let standing = Vec::from_iter(enforced.commits(object).filter(has_policy).cloned());
            let earlier = std::mem::replace(&mut self.commits[object as usize], standing.clone());
            let [ended, begun] =
                [[&earlier, &standing], [&standing, &earlier]].map(|[own, other]| {
                    let other = BTreeSet::from_iter(other.iter().map(|it| it.number));
                    Vec::from_iter(own.iter().filter(|it| !other.contains(&it.number)))
                });
            for (&commit, is_begun) in
                ended.iter().map(|it| (it, false)).chain(begun.iter().map(|it| (it, true)))
            {
                let scope = self.scopes.entry(commit.number).or_default();
                changed.entry(commit.number).or_insert_with(|| (Rc::clone(commit), scope.clone()));
                if is_begun {
                    scope.insert(object)
                } else {
                    scope.remove(&object)
                };
            }
            let is_replaced = |it: &&&Rc<Commit>| {
                begun.iter().any(|new| new.intent.action.sets_the_same_as(it.intent.action))
            };
            replaced.extend(ended.iter().filter(is_replaced).map(|it| it.number));
            calls.extend(self.update_target(object, enforced));
        }
        for (number, (commit, earlier)) in changed {
            let scope = self.scopes.remove(&number).unwrap_or_default();
            let mut line = match [&earlier, &scope].map(|it| self.policies.of(&commit, it)) {
                [_, Some((path, body))] => call(Some(number), "PUT", &path, body),
                [Some((path, _)), None] => call(Some(number), "DELETE", &path, Value::Null),
                [None, None] => continue,
            };
            if replaced.contains(&number) {
                line["replaced"] = true.into();
            }
            calls.push(line);
            self.scopes.extend((!scope.is_empty()).then_some((number, scope)));
        }
        calls.sort_by_key(|call| call["method"] != "DELETE");
        calls
    }

    fn update_target(&mut self, slice: u32, enforced: &Enforced) -> Option<Value> {
        let (path, body) = self.policies.slice_target(slice, enforced.in_force(slice))?;
        let latest = enforced.commits(slice).filter(|it| is_of_ratios(it.intent.action)).last();
        let method = if body.is_some() { "PUT" } else { "DELETE" };
        (std::mem::replace(&mut self.targets[slice as usize], body.clone()) != body)
            .then(|| call(latest.map(|it| it.number), method, &path, body.unwrap_or_default()))
    }
}
