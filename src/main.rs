//! The `qsim` program.

fn main() -> std::process::ExitCode {
    qsim::main()
}
