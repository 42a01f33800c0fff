% Half-reified comparisons also tell the solver that a float is bounded from one side only.
predicate float_eq_imp(var float: x, var float: y, var bool: r);
predicate float_ne_imp(var float: x, var float: y, var bool: r);
predicate float_le_imp(var float: x, var float: y, var bool: r);
predicate float_lt_imp(var float: x, var float: y, var bool: r);
predicate float_lin_eq_imp(array[int] of float: a, array[int] of var float: x,
                           float: c, var bool: r);
predicate float_lin_ne_imp(array[int] of float: a, array[int] of var float: x,
                           float: c, var bool: r);
predicate float_lin_le_imp(array[int] of float: a, array[int] of var float: x,
                           float: c, var bool: r);
predicate float_lin_lt_imp(array[int] of float: a, array[int] of var float: x,
                           float: c, var bool: r);

% Refused here rather than by the solver, because MiniZinc can show the line of the model.
predicate stow_inexact(string: name) = abort(
    "Stow cannot compute " ++ name ++ " of a float variable exactly. Work out its values in an " ++
    "array of parameters and index that with an integer variable, or use a solver for nonlinear floats");

predicate float_sqrt(var float: x, var float: y) = stow_inexact("sqrt");
predicate float_exp(var float: x, var float: y) = stow_inexact("exp");
predicate float_ln(var float: x, var float: y) = stow_inexact("ln");
predicate float_log2(var float: x, var float: y) = stow_inexact("log2");
predicate float_log10(var float: x, var float: y) = stow_inexact("log10");
predicate float_sin(var float: x, var float: y) = stow_inexact("sin");
predicate float_cos(var float: x, var float: y) = stow_inexact("cos");
predicate float_tan(var float: x, var float: y) = stow_inexact("tan");
predicate float_asin(var float: x, var float: y) = stow_inexact("asin");
predicate float_acos(var float: x, var float: y) = stow_inexact("acos");
predicate float_atan(var float: x, var float: y) = stow_inexact("atan");
predicate float_sinh(var float: x, var float: y) = stow_inexact("sinh");
predicate float_cosh(var float: x, var float: y) = stow_inexact("cosh");
predicate float_tanh(var float: x, var float: y) = stow_inexact("tanh");
predicate float_asinh(var float: x, var float: y) = stow_inexact("asinh");
predicate float_acosh(var float: x, var float: y) = stow_inexact("acosh");
predicate float_atanh(var float: x, var float: y) = stow_inexact("atanh");
