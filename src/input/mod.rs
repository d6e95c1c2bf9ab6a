//! Users' bytes into documents and sheets, and errors that name a place. It knows no Wi-Fi.

pub mod document;
pub mod error;
pub mod labels;
pub mod limits;
pub mod sheet;
pub mod side_file;
pub mod spelling;
pub mod user_file;

pub use error::{InputError, excerpt, no_such};
