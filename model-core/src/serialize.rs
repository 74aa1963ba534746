//! The feature `serde`.

use serde::de::Error;
use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::keyed::plain_text;
use crate::{Cone, ConicForm, FormError, Key, Keyed, Matrix, Sense, Solution, SparseMatrix};

/// A map from each key's text to its value. A string is its own text, and any other key has that of `Debug`, since
/// formats such as JSON take no other keys.
impl<K: Key, V: Serialize> Serialize for Keyed<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|(key, value)| (plain_text(key), value)))
    }
}

/// A list of rows.
impl Serialize for Matrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_rows().serialize(serializer)
    }
}

/// The objective, and maps from the printed names to the `values` and the `duals`.
impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut solution = serializer.serialize_struct("Solution", 3)?;
        solution.serialize_field("objective", &self.objective())?;
        solution.serialize_field("values", &Named(self.named_values().collect()))?;
        solution.serialize_field("duals", &Named(self.named_duals().collect()))?;
        solution.end()
    }
}

/// Each value as a number, a list or a list of rows.
struct Named(Vec<(String, Matrix, bool)>);

impl Serialize for Named {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        for (name, value, is_scalar) in &self.0 {
            match value.as_slice() {
                [number] if *is_scalar => map.serialize_entry(name, number)?,
                vector if value.ncols() == 1 => map.serialize_entry(name, vector)?,
                _ => map.serialize_entry(name, value)?,
            }
        }
        map.end()
    }
}

/// A form without its names.
#[derive(Serialize, Deserialize)]
#[serde(rename = "ConicForm")]
struct Form {
    p: Columns,
    c: Vec<f64>,
    offset: f64,
    a: Columns,
    /// `None` is +∞, which JSON lacks.
    b: Vec<Option<f64>>,
    cones: Vec<Cone>,
    #[serde(default)]
    integers: Vec<usize>,
    sense: Sense,
}

#[derive(Serialize, Deserialize)]
struct Columns {
    nrows: usize,
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl Columns {
    fn of(matrix: &SparseMatrix) -> Self {
        let SparseMatrix { nrows, starts, rows, values } = matrix.clone();
        Self { nrows, starts, rows, values }
    }

    fn checked(self) -> Result<SparseMatrix, FormError> {
        SparseMatrix::from_columns(self.nrows, self.starts, self.rows, self.values)
    }
}

impl Form {
    fn checked(self) -> Result<ConicForm, FormError> {
        let b = self.b.into_iter().map(|b| b.unwrap_or(f64::INFINITY)).collect();
        let form = ConicForm::new(self.c, self.a.checked()?, b, self.cones)?.with_sense(self.sense);
        form.with_quadratic(self.p.checked()?)?.with_offset(self.offset)?.with_integers(self.integers)
    }
}

/// All but the names.
impl Serialize for ConicForm {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let form = Form {
            p: Columns::of(&self.p),
            c: self.c.clone(),
            offset: self.offset,
            a: Columns::of(&self.a),
            b: self.b.iter().map(|&b| b.is_finite().then_some(b)).collect(),
            cones: self.cones.clone(),
            integers: self.integers.clone(),
            sense: self.sense,
        };
        form.serialize(serializer)
    }
}

/// What is read is checked as [`ConicForm::new`] checks it.
impl<'de> Deserialize<'de> for ConicForm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Form::deserialize(deserializer)?.checked().map_err(D::Error::custom)
    }
}
