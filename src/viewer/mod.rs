pub fn run(_: crate::cli::ViewArgs) -> anyhow::Result<()> {
    Ok(())
}
