fn main() -> std::process::ExitCode {
    monge::cli::main()
}
