/// How a command ended, which is the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Differ = 1,
    Failed = 2,
}
