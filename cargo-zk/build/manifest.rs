//! Turns the manifest of a workspace's member into that of a copy in `vendor/`.

use toml::{Table, Value};

/// Spells out what `manifest` inherits from the workspace, drops what only tests need, and returns
/// the names of our crates that it depends on, which it then expects beside itself.
pub fn make_self_contained(manifest: &mut Table, workspace: &Value) -> Vec<String> {
    for (key, value) in entries(manifest.get_mut("package")) {
        if is_inherited(value) {
            *value = workspace["package"][key].clone();
        }
    }
    if manifest.get("lints").is_some_and(is_inherited) {
        manifest["lints"] = workspace["lints"].clone();
    }
    for targets in ["test", "bench", "example"] {
        manifest.remove(targets);
    }
    let mut ours = resolve_dependencies(manifest, workspace);
    for (_, platform) in entries(manifest.get_mut("target")) {
        ours.extend(resolve_dependencies(platform.as_table_mut().expect("a table"), workspace));
    }
    ours
}

fn resolve_dependencies(section: &mut Table, workspace: &Value) -> Vec<String> {
    let mut ours = Vec::new();
    section.remove("dev-dependencies");
    for kind in ["dependencies", "build-dependencies"] {
        for (name, dependency) in entries(section.get_mut(kind)) {
            let inherited = is_inherited(dependency);
            let Some(dependency) = dependency.as_table_mut() else { continue };
            if inherited {
                inherit(dependency, &workspace["dependencies"][name]);
            }
            if let Some(path) = dependency.get_mut("path") {
                *path = format!("../{name}").into();
                dependency.remove("version");
                ours.push(name.clone());
            }
        }
    }
    ours
}

/// Merges the workspace's declaration of a dependency into a member's, as cargo does.
fn inherit(dependency: &mut Table, shared: &Value) {
    dependency.remove("workspace");
    let Value::Table(shared) = shared else {
        dependency.insert("version".into(), shared.clone());
        return;
    };
    for (key, value) in shared {
        match (dependency.get_mut(key), value) {
            (Some(Value::Array(features)), Value::Array(more)) => features.extend(more.clone()),
            (Some(_), _) => {}
            (None, _) => drop(dependency.insert(key.clone(), value.clone())),
        }
    }
}

fn is_inherited(value: &Value) -> bool {
    value.get("workspace").is_some()
}

fn entries(table: Option<&mut Value>) -> impl Iterator<Item = (&String, &mut Value)> {
    table.and_then(Value::as_table_mut).into_iter().flatten()
}
