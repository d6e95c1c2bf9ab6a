//! A file that a document names. It is parsed once, however many copies of the document hold it.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use super::error::{InputError, excerpt};
use super::sheet::{Column, Sheet};
use crate::random::hash_labels;

#[derive(Debug)]
pub struct SideFile {
    /// As the scenario gives it.
    pub name: String,
    pub text: String,
    pub digest: String,
    /// What each reader made of it.
    parsed: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
}

impl SideFile {
    pub fn new(name: &str, text: String) -> Arc<Self> {
        let digest = format!("{:016x}", hash_labels(&[&text]));
        Arc::new(Self { name: name.to_owned(), text, digest, parsed: Mutex::default() })
    }

    /// Calls `read` only if the file has not been read into a `T` before.
    pub fn parsed<T: Any + Send + Sync>(
        &self,
        columns: &'static [Column],
        read: fn(&Sheet) -> Result<T, InputError>,
    ) -> Result<Arc<T>, InputError> {
        let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = parsed.iter().find_map(|known| Arc::clone(known).downcast().ok()) {
            return Ok(known);
        }
        let value = Arc::new(read(&Sheet::parse(&excerpt(&self.name), &self.text, columns)?)?);
        parsed.push(value.clone());
        Ok(value)
    }
}
