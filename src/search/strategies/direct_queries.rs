//! Puts the claims that have no witness to Z3 as they are.

use super::{Cost, Product, Strategy};
use crate::search::task::Task;
use crate::search::witness::Methods;

pub struct DirectQueries;

impl Strategy for DirectQueries {
    fn activity(&self) -> &'static str {
        "asking Z3 about the claims"
    }

    fn offer(&self, _: &Task) -> (Product, Cost) {
        (Product::Proofs, Cost::Highest)
    }

    fn on_program(&self, task: &mut Task) {
        task.settle(&task.open(), Methods::Direct);
    }
}
