fn main() -> std::process::ExitCode {
    mlosim::command_line(std::env::args_os()).into()
}
