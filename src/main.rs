fn main() -> std::process::ExitCode {
    eonscript::command_line()
}
