//! The guest of the scenarios in `seeing.rs`. Its first word of input says what it does.

use std::hint::black_box;

use tiny_keccak::Hasher;
use zk_rt::syscalls::syscall_phantom_log_pc_cycle as mark;

fn main() -> std::io::Result<()> {
    let (case, number): (u32, u32) = (zk_rt::read(), zk_rt::read());
    match case {
        0 => zk_rt::commit(&needy::stamp()), // calls stamp
        1 => zk_rt::commit(&needy::settings()), // calls settings
        2 => drop(std::fs::read("settings.toml")?),
        3 => zk_rt::commit(&withdraw(number)), // calls withdraw
        4 => zk_rt::commit(&peek(number)), // calls peek
        5 => zk_rt::commit(&ping(number)), // calls ping
        6 => {
            mark("light");
            zk_rt::commit(&light(number));
            for _ in 0..3 {
                mark("heavy");
                zk_rt::commit(&heavy(number));
            }
        }
        7 => {
            let (mut hasher, mut digest) = (tiny_keccak::Keccak::v256(), [0; 32]);
            hasher.update(&vec![1; number as usize]);
            hasher.finalize(&mut digest);
            zk_rt::commit_slice(&digest);
        }
        8 => zk_rt::commit_slice(&zk_crypto::keccak256(&vec![1; number as usize])),
        9 => zk_rt::commit(&black_box([1_u32, 2, 3])[number as usize]), // indexes
        _ => std::thread::spawn(|| {}).join().unwrap(), // spawns
    }
    Ok(())
}

#[inline(never)]
fn withdraw(amount: u32) -> u32 {
    check_funds(amount); // calls check_funds
    100 - amount
}

#[inline(always)]
fn check_funds(amount: u32) {
    assert!(amount <= 100, "cannot take {amount}\x1b[2J"); // panics
}

#[inline(never)]
fn peek(address: u32) -> u32 {
    unsafe { (address as *const u32).read_volatile() } // loads
}

#[inline(never)]
fn ping(depth: u32) -> u32 {
    black_box(pong(black_box(depth + 1)))
}

#[inline(never)]
fn pong(depth: u32) -> u32 {
    black_box(ping(black_box(depth + 2)))
}

#[inline(never)]
fn light(rounds: u32) -> u32 {
    spin(rounds) ^ 1
}

#[inline(always)]
fn heavy(rounds: u32) -> u32 {
    spin(3 * rounds) ^ 2
}

/// Takes two cycles a round.
#[inline(never)]
fn spin(mut rounds: u32) -> u32 {
    unsafe { std::arch::asm!("1: addi {0}, {0}, -1", "bnez {0}, 1b", inout(reg) rounds) };
    rounds
}
