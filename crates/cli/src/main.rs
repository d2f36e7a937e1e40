//! The `coverlab` command.

fn main() -> std::process::ExitCode {
    coverlab::main(std::env::args_os()).into()
}
