//! Runs the real `zk-service` against real servers, which each test starts on loopback.

/// Makes each function of a [`rig::Site`] two tests: one on SQLite and one on PostgreSQL.
macro_rules! on_both_databases {
    ($($name:ident),* $(,)?) => {
        mod sqlite {
            $(#[test] fn $name() { super::$name(crate::rig::Site::new()) })*
        }
        mod postgres {
            $(#[test] fn $name() { super::$name(crate::rig::Site::with_postgres()) })*
        }
    };
}

mod access;
mod cluster;
mod crashes;
mod dishonest_workers;
mod gpu;
mod hints;
mod jobs;
mod limits;
mod load;
mod plugin;
mod python;
mod released;
mod retries;
mod rig;
mod sdk;
mod stores;
mod upgrades;
