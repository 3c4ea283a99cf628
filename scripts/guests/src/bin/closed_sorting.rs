//! Sorts three million numbers, and prints a checksum of their order.

fn main() {
    let mut numbers: Vec<u32> = bench_guests::noise().take(3_000_000).collect();
    numbers.sort_unstable();
    println!("{}", numbers.iter().fold(0_u32, |sum, number| sum.rotate_left(1) ^ number));
}
