//! The three kinds of atom, as patterns. A `match` names the kinds that are not its business, so an atom that
//! joins a kind is a compile error wherever that kind is spelt out.

/// The atoms that only move and add terms.
macro_rules! affine_atoms {
    () => {
        Sum | Mean
            | Dot
            | Trace
            | Diag
            | Multiply
            | Cumsum
            | Diff
            | Kron
            | Vec
            | Reshape
            | Sym
            | Eye
            | Ones
            | Zeros
    };
}

/// The curved atoms that map each entry on its own. `Max` and `Min` do so for several arguments.
macro_rules! entrywise_atoms {
    () => {
        Abs | Pos
            | Neg
            | Max
            | Min
            | Square
            | Sqrt
            | InvPos
            | Huber
            | Pow
            | Exp
            | Log
            | Log1p
            | Entr
            | RelEntr
            | KlDiv
            | Logistic
    };
}

/// The curved atoms whose value is a scalar.
macro_rules! scalar_atoms {
    () => {
        Norm1
            | NormInf
            | SumLargest
            | SumSmallest
            | Norm2
            | NormFro
            | SumSquares
            | QuadForm
            | QuadOverLin
            | GeoMean
            | HarmonicMean
            | NormP
            | LogSumExp
            | LambdaMax
            | LambdaMin
            | SigmaMax
            | NormNuc
            | MatrixFrac
            | TraceInv
            | LogDet
    };
}

pub(crate) use {affine_atoms, entrywise_atoms, scalar_atoms};
