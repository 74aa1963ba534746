//! The macro's checker and the run-time checker give the same verdict on random models.

use dikin::__private::{Atom, apply};
use dikin::{Builder, Expr, Layout, Relation};
use fastrand::Rng;

/// A model that is written as text and built at the same time. Each leaf is a new variable, so nothing cancels.
struct Twin {
    random: Rng,
    builder: Builder,
    declarations: Vec<String>,
}

type Both = (String, Expr);

impl Twin {
    fn variable(&mut self) -> Both {
        let (name, length) =
            (format!("x{}", self.declarations.len()), [1, 1, 1, 2, 2, 3][self.random.usize(..6)]);
        let none = f64::INFINITY;
        let (bound, lower, upper) =
            [("", -none, none), (">= 0", 0.0, none), ("<= -1", -none, -1.0)][self.random.usize(..3)];
        self.declarations.push(format!("var {name}[{length}] {bound};"));
        (name.clone(), self.builder.bounded(name, Layout::Vector(length), lower, upper))
    }

    fn number(&mut self) -> Both {
        let value = [-2.0, -1.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0][self.random.usize(..8)];
        (format!("({value})"), Expr::new(value))
    }

    fn call(atom: Atom, arguments: &[Both]) -> Both {
        let (texts, values): (Vec<_>, Vec<_>) = arguments.iter().cloned().unzip();
        (format!("{atom}({})", texts.join(", ")), apply(atom, &values))
    }

    fn expression(&mut self, depth: usize) -> Both {
        use Atom::*;
        const UNARY: &[Atom] = &[
            Sum,
            Mean,
            Abs,
            Pos,
            Neg,
            Max,
            Min,
            Norm1,
            NormInf,
            Norm2,
            Square,
            SumSquares,
            Sqrt,
            InvPos,
            GeoMean,
            HarmonicMean,
            Exp,
            Log,
            Log1p,
            Entr,
            Logistic,
            LogSumExp,
            SigmaMax,
            NormNuc,
        ];
        if depth == 0 {
            return self.variable();
        }
        let first = self.expression(depth - 1);
        let (choice, shallower) = (self.random.usize(..10), self.random.usize(..depth));
        let second = if choice < 3 { self.expression(shallower) } else { self.number() };
        let mut one_of = |atoms: &[Atom]| atoms[self.random.usize(..atoms.len())];
        match choice {
            0 => (format!("({} - {})", first.0, second.0), first.1 - second.1),
            1 | 3 => (format!("({} + {})", first.0, second.0), first.1 + second.1),
            2 => Self::call(one_of(&[Max, Min, QuadOverLin, RelEntr, KlDiv, Multiply]), &[first, second]),
            4 => (format!("({} * {})", second.0, first.0), second.1 * first.1),
            5 => Self::call(one_of(&[Pow, NormP, Huber, Max, Min]), &[first, second]),
            _ => Self::call(one_of(UNARY), &[first]),
        }
    }
}

#[test]
fn both_checkers_agree() {
    let (cases, mut valid) = (4000, 0);
    for seed in 0..cases {
        let mut twin =
            Twin { random: Rng::with_seed(seed), builder: Builder::new(), declarations: Vec::new() };
        let depth = twin.random.usize(1..5);
        let ((left, left_value), (right, right_value)) = (twin.expression(depth), twin.variable());
        let relations = [("<=", Relation::AtMost), (">=", Relation::AtLeast), ("==", Relation::Equal)];
        let (symbol, relation) = relations[twin.random.usize(..3)];
        twin.builder.constrain(left_value, relation, right_value);
        let text = format!("{} {left} {symbol} {right};", twin.declarations.concat());

        let parsed = &crate::syntax::parse(text.parse().unwrap()).unwrap()[0];
        assert!(parsed.errors.is_empty(), "{text}");
        let (compiled, built) = (crate::check::check(parsed).errors, twin.builder.build().err());
        assert_eq!(compiled.is_empty(), built.is_none(), "seed {seed}: {text}\n{compiled:?}\n{built:?}");
        valid += u64::from(built.is_none());
    }
    assert!((cases / 5..cases * 4 / 5).contains(&valid), "{valid} of {cases} are valid");
}
