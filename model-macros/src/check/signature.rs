//! Reads the ranks of the item form's arguments from their types.
//!
//! The item form names the types of its duals, so it cannot leave them to inference as the expression form does.

use syn::{FnArg, GenericArgument, Pat, PathArguments, Signature, Type};

use super::scope::{Meaning, Scope};

pub(super) fn arguments(signature: &Signature) -> Scope {
    let mut scope = Scope::default();
    for argument in &signature.inputs {
        if let FnArg::Typed(argument) = argument
            && let Pat::Ident(pattern) = &*argument.pat
        {
            scope.bind(&pattern.ident, Meaning::Argument { depth: depth(&argument.ty) });
        }
    }
    scope
}

/// How many indices lead from a value of this type to a number; 0 if the type does not say.
fn depth(of: &Type) -> usize {
    match of {
        Type::Reference(reference) => depth(&reference.elem),
        Type::Paren(parenthesized) => depth(&parenthesized.elem),
        Type::Array(array) => 1 + depth(&array.elem),
        Type::Slice(slice) => 1 + depth(&slice.elem),
        Type::Path(named) => named.path.segments.last().map_or(0, |last| {
            let inner = last_type_argument(&last.arguments).map_or(0, depth);
            match last.ident.to_string().as_str() {
                "Box" | "Rc" | "Arc" | "Cow" => inner,
                "Vec" | "VecDeque" | "HashMap" | "BTreeMap" => 1 + inner,
                "Col" | "ColRef" | "ColMut" | "CsVec" | "CsVecView" | "DVector" | "DVectorView"
                | "SVector" | "Vector2" | "Vector3" | "Vector4" | "Array1" | "ArrayView1" => 1,
                "Matrix" | "ComplexMatrix" | "Mat" | "MatRef" | "MatMut" | "SparseColMat"
                | "SparseColMatRef" | "SparseRowMat" | "SparseRowMatRef" | "CsMat" | "CsMatView"
                | "TriMat" | "DMatrix" | "DMatrixView" | "SMatrix" | "Matrix2" | "Matrix3" | "Matrix4"
                | "Array2" | "ArrayView2" => 2,
                _ => 0,
            }
        }),
        _ => 0,
    }
}

fn last_type_argument(arguments: &PathArguments) -> Option<&Type> {
    let PathArguments::AngleBracketed(arguments) = arguments else { return None };
    arguments.args.iter().rev().find_map(|argument| match argument {
        GenericArgument::Type(inner) => Some(inner),
        _ => None,
    })
}
