% Put every film on one of a few drives, in one of its encodings, for the best quality in all.
int: n; int: m; int: q; array[1..m] of int: c; array[1..n, 1..q] of int: gigabytes; array[1..n, 1..q] of int: score;
array[1..n] of var 1..m: drive;
array[1..n] of var 1..q: encoding;
constraint forall(d in 1..m)(
    sum(f in 1..n)(if drive[f] = d then gigabytes[f, encoding[f]] else 0 endif) <= c[d]);
solve maximize sum(f in 1..n)(score[f, encoding[f]]);
