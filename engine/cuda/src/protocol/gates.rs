//! The verifier's gates, as the kernels read them.

use zk_circuit::Ext;
use zk_verifier::protocol::tower::Gate;

use crate::driver::device_struct;

device_struct! {
    /// `Gate`.
    pub struct DeviceGate: 16 {
        kind: u32,
        a: u32,
        b: u32,
        output: u32,
    }
}

/// The `gates` of one layer, each with the place of its outputs.
pub fn encode(gates: &[Gate]) -> impl Iterator<Item = DeviceGate> {
    gates.iter().scan(0, |next_output, &gate| {
        let (kind, a, b) = match gate {
            Gate::Copy(a) => (0, a, a),
            Gate::Product(a, b) => (1, a, b),
            Gate::UnitSum(a, b) => (2, a, b),
            Gate::Sum(a, b) => (3, a, b),
        };
        let output = *next_output;
        gate.apply(|_| 0, |_| *next_output += 1);
        Some(DeviceGate { kind, a: a as u32, b: b as u32, output })
    })
}

/// What `gates` make of one `row`.
pub fn apply(gates: &[Gate], row: &[Ext]) -> Vec<Ext> {
    let mut outputs = Vec::new();
    gates.iter().for_each(|gate| gate.apply(|column| row[column], |value| outputs.push(value)));
    outputs
}
