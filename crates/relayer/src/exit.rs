//! Which exit code an error means. Both binaries ask here, as this crate sees every kind of error.

use colortrace_host::Exit;
use colortrace_network::setup::SetupError;
use colortrace_network::Error as NetworkError;

use crate::Error;

pub fn exit_code(error: &anyhow::Error) -> Exit {
    Exit::marked(error).or_else(|| error.chain().find_map(of_cause)).unwrap_or(Exit::Failed)
}

fn of_cause(cause: &(dyn std::error::Error + 'static)) -> Option<Exit> {
    let of_client = match (cause.downcast_ref(), cause.downcast_ref()) {
        (Some(NetworkError::BadInput(_)), _) => return Some(Exit::BadInput),
        (Some(NetworkError::Unreachable(_)), _) => return Some(Exit::Unreachable),
        (Some(NetworkError::Client(error)), _) | (_, Some(Error::Client(error))) => error,
        (Some(NetworkError::Setup(error)), _) => &*error.cause,
        _ => cause.downcast_ref().or_else(|| Some(&*cause.downcast_ref::<SetupError>()?.cause))?,
    };
    Some(Exit::of(of_client))
}
