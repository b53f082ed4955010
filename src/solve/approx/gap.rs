use super::layout::Layout;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::solve::options::Options;
use crate::solve::solution::Solution;

pub(super) fn solve(_: &Layout, _: &Options, _: &Control) -> Result<Solution> {
    Err(Error::declined("gap() is not built yet"))
}
