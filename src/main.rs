//! The `wordram` command.

#[global_allocator]
static ALLOCATOR: wordram::Allocator = wordram::Allocator;

#[expect(unsafe_code)]
fn main() -> std::process::ExitCode {
    // OxiDD starts a worker that `prove` never uses, with 1 GiB of stack unless it is told otherwise.
    // SAFETY: there is no other thread yet.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", (1 << 20).to_string()) };
    wordram::command_line()
}
