//! The variable that forces an executor.

use std::env;

use zk_vm::Executor;

use crate::Error;

/// Gives `program` the executor that `ZK_EXECUTOR` names, if any.
pub fn choose(program: &mut zk_vm::Program) -> Result<(), Error> {
    let name = env::var_os("ZK_EXECUTOR").unwrap_or_default();
    let executor = match name.to_str() {
        Some("") => Executor::Auto,
        Some("interpreter") => Executor::Interpreter,
        Some("native") => Executor::Native,
        _ => {
            let message = format!("ZK_EXECUTOR is {name:?}; it may be `interpreter` or `native`");
            return Err(Error::Executor(message));
        }
    };
    program.set_executor(executor).map_err(|cause| {
        Error::Executor(format!("ZK_EXECUTOR is `native`, but {cause}; unset it to interpret"))
    })
}
