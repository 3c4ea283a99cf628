//! A guest: an ordinary Rust program whose run can be proved.

fn sum_of_squares(n: u32) -> u32 {
    (1..=n).map(|i| i * i).sum()
}

fn main() {
    // To make this a private input, write `zk_rt::read()` here, and pass `--hints=10`.
    let n: u32 = 10;

    let sum = sum_of_squares(n);

    // Printing is for you alone. Only what is committed is public, and proved.
    println!("the squares up to {n} add up to {sum}");
    zk_rt::commit(&sum);
}

#[cfg(test)]
mod tests {
    #[test]
    fn adds_squares() {
        assert_eq!(super::sum_of_squares(3), 1 + 4 + 9);
    }
}
