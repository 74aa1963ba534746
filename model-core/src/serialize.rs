//! The feature `serde`.

use serde::de::Error;
use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::keyed::plain_text;
use crate::model::expanded::AnyValue;
use crate::{
    Complex64, ComplexMatrix, Cone, ConicForm, FormError, Key, Keyed, Matrix, Sense, Solution, SparseMatrix,
};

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

/// A list of rows, whose entries are pairs of a real and an imaginary part.
impl Serialize for ComplexMatrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_rows().as_pairs().serialize(serializer)
    }
}

/// Complex numbers, written as num-complex writes them. Its own feature would make faer be built again.
pub trait AsPairs {
    /// The same value, with a pair for each number.
    fn as_pairs(&self) -> impl Serialize;
}

impl AsPairs for Complex64 {
    fn as_pairs(&self) -> impl Serialize {
        (self.re, self.im)
    }
}

impl AsPairs for ComplexMatrix {
    fn as_pairs(&self) -> impl Serialize {
        self
    }
}

impl<T: AsPairs> AsPairs for Vec<T> {
    fn as_pairs(&self) -> impl Serialize {
        self.iter().map(T::as_pairs).collect::<Vec<_>>()
    }
}

impl<K: Key, T: AsPairs> AsPairs for Keyed<K, T> {
    fn as_pairs(&self) -> impl Serialize {
        Keyed { keys: self.keys.clone(), values: self.values().map(T::as_pairs).collect() }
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
struct Named(Vec<(String, AnyValue, bool)>);

impl Serialize for Named {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        for (name, value, is_scalar) in &self.0 {
            match value {
                AnyValue::Real(a) => entry(&mut map, name, (a, a.as_slice(), a.ncols()), *is_scalar)?,
                AnyValue::Complex(a) => {
                    let pairs: Vec<_> = a.as_slice().iter().map(AsPairs::as_pairs).collect();
                    entry(&mut map, name, (a, &pairs, a.ncols()), *is_scalar)?;
                }
                AnyValue::Polynomials(list) => entry(&mut map, name, (list, list, 1), *is_scalar)?,
            }
        }
        map.end()
    }
}

fn entry<M: SerializeMap>(
    map: &mut M,
    name: &str,
    (matrix, entries, cols): (&impl Serialize, &[impl Serialize], usize),
    is_scalar: bool,
) -> Result<(), M::Error> {
    match entries {
        [number] if is_scalar => map.serialize_entry(name, number),
        vector if cols == 1 => map.serialize_entry(name, vector),
        _ => map.serialize_entry(name, matrix),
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
