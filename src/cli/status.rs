/// How a command ended, which is the exit status. A worse one is greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    Differ = 1,
    Failed = 2,
}
