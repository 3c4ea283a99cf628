//! Which guests of a workspace the options select.

use std::path::{self, Path, PathBuf};

use cargo_metadata::{Dependency, DependencyKind, Metadata, MetadataCommand, Package, Target};

use crate::settings::Settings;
use crate::{BuildOptions, Error, Toolchain};

const RUNTIME: &str = "zk-rt";

/// The members of the user's workspace.
pub(crate) struct Workspace {
    pub metadata: Metadata,
}

/// A guest to build.
pub(crate) struct Selected<'a> {
    pub program: Program<'a>,
    /// The name of the runtime in the guest's code.
    pub runtime_crate: String,
    /// The requested features that concern its package.
    pub features: Vec<&'a str>,
    pub settings: Settings,
}

/// A binary or an example.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Program<'a> {
    pub package: &'a Package,
    pub target: &'a Target,
}

impl Workspace {
    /// Asks cargo for the members, without resolving or downloading their dependencies.
    pub fn load(toolchain: &Toolchain, options: &BuildOptions) -> Result<Self, Error> {
        let mut command = MetadataCommand::new();
        command.cargo_path(&toolchain.cargo).env("RUSTC", &toolchain.rustc).no_deps();
        command.env("CARGO_TERM_COLOR", "never").other_options(options.project_flags());
        if let Some(path) = &options.manifest_path {
            command.manifest_path(path);
        }
        let metadata = command.exec().map_err(|error| Error::Metadata {
            message: match error {
                cargo_metadata::Error::CargoMetadata { stderr } => {
                    stderr.trim().trim_start_matches("error: ").to_owned()
                }
                other => other.to_string(),
            },
        })?;
        Ok(Self { metadata })
    }

    /// The folder for all that is built, as an absolute path.
    pub fn target_dir(&self, options: &BuildOptions) -> Result<PathBuf, Error> {
        match &options.target_dir {
            Some(folder) => path::absolute(folder).map_err(Error::io("find", folder)),
            None => Ok(self.metadata.target_directory.clone().into()),
        }
    }

    /// The selected guests: at least one.
    pub fn select<'a>(&'a self, options: &'a BuildOptions) -> Result<Vec<Selected<'a>>, Error> {
        let packages = self.packages(options)?;
        let mut chosen = Vec::new();
        for (kind, names) in [("bin", &options.bin), ("example", &options.example)] {
            for name in names {
                chosen.extend(self.named(kind, name, &packages, options)?);
            }
        }
        let bins = options.bins || (chosen.is_empty() && !options.examples);
        // Among several packages, those without the runtime are host programs.
        let host_programs_expected = packages.len() > 1 && options.package.is_empty();
        chosen.extend(programs(&packages).filter(|program| {
            (if program.target.is_example() { options.examples } else { bins })
                && (program.is_guest() || !host_programs_expected)
                && program.has_required_features(options)
        }));
        if chosen.is_empty() {
            let members = self.metadata.workspace_packages();
            return Err(Error::NoGuest {
                available: flags(programs(&members).filter(Program::is_guest)),
            });
        }
        let first_mentions = chosen
            .iter()
            .enumerate()
            .filter(|(index, program)| !chosen[..*index].contains(program));
        first_mentions.map(|(_, program)| program.to_selected(&chosen, options)).collect()
    }

    /// The only selected guest, or else the one that its package names as `default-run`.
    pub fn select_one<'a>(&'a self, options: &'a BuildOptions) -> Result<Selected<'a>, Error> {
        let mut selected = self.select(options)?;
        let unspecific = options.bin.is_empty()
            && options.example.is_empty()
            && !options.bins
            && !options.examples;
        if unspecific && selected.iter().any(|guest| guest.program.is_default_run()) {
            selected.retain(|guest| guest.program.is_default_run());
        }
        match <[_; 1]>::try_from(selected) {
            Ok([only]) => Ok(only),
            Err(several) => Err(Error::SeveralGuests {
                candidates: flags(several.iter().map(|guest| guest.program)),
            }),
        }
    }

    fn packages(&self, options: &BuildOptions) -> Result<Vec<&Package>, Error> {
        let mut members = self.metadata.workspace_packages();
        if options.workspace {
            members.retain(|package| !options.exclude.iter().any(|spec| matches(package, spec)));
            return Ok(members);
        }
        if options.package.is_empty() {
            return Ok(self.metadata.workspace_default_packages());
        }
        let find = |spec: &String| {
            members.iter().copied().find(|package| matches(package, spec)).ok_or_else(|| {
                let available = members.iter().map(|package| format!("-p {}", package.name));
                Error::NotFound {
                    kind: "package",
                    name: spec.clone(),
                    available: available.collect(),
                }
            })
        };
        options.package.iter().map(find).collect()
    }

    /// The programs called `name` in `packages`, else in any member if no package was asked for.
    fn named<'a>(
        &'a self,
        kind: &'static str,
        name: &str,
        packages: &[&'a Package],
        options: &BuildOptions,
    ) -> Result<Vec<Program<'a>>, Error> {
        let members = self.metadata.workspace_packages();
        let widest =
            if options.package.is_empty() && !options.workspace { &members } else { packages };
        for scope in [packages, widest] {
            let mut found: Vec<_> = programs(scope)
                .filter(|program| program.kind() == kind && program.target.name == name)
                .collect();
            if found.iter().any(Program::is_guest) {
                found.retain(Program::is_guest);
            }
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let available = flags(programs(widest).filter(Program::is_guest));
        Err(Error::NotFound { kind, name: name.to_owned(), available })
    }
}

impl<'a> Program<'a> {
    /// The cargo flag that selects programs of this kind, without its dashes.
    pub fn kind(&self) -> &'static str {
        if self.target.is_example() { "example" } else { "bin" }
    }

    fn is_guest(&self) -> bool {
        self.runtime().is_some()
    }

    fn is_default_run(&self) -> bool {
        self.package.default_run.as_ref() == Some(&self.target.name)
    }

    fn runtime(&self) -> Option<&'a Dependency> {
        self.package.dependencies.iter().find(|dependency| {
            dependency.name == RUNTIME
                && (dependency.kind == DependencyKind::Normal
                    || dependency.kind == DependencyKind::Development && self.target.is_example())
        })
    }

    fn to_selected(self, all: &[Self], options: &'a BuildOptions) -> Result<Selected<'a>, Error> {
        let runtime = self.runtime().ok_or_else(|| Error::NoRuntime {
            package: self.package.name.to_string(),
            manifest: self.package.manifest_path.clone().into(),
            line: runtime_dependency_line(),
        })?;
        // A feature that nobody knows is passed on, for cargo to refuse.
        let features = options.feature_names().filter(|feature| {
            self.knows(feature) || !all.iter().any(|program| program.knows(feature))
        });
        Ok(Selected {
            program: self,
            runtime_crate: runtime.rename.as_ref().unwrap_or(&runtime.name).replace('-', "_"),
            features: features.collect(),
            settings: Settings::of(self.package)?,
        })
    }

    /// Whether `--features` may name `feature` when this program's package is built.
    fn knows(&self, feature: &str) -> bool {
        let Some((owner, _)) = feature.split_once('/') else {
            return self.package.features.contains_key(feature);
        };
        let mut dependencies = self.package.dependencies.iter();
        self.package.name == owner
            || dependencies.any(|other| other.rename.as_ref().unwrap_or(&other.name) == owner)
    }

    fn has_required_features(&self, options: &BuildOptions) -> bool {
        let own_prefix = format!("{}/", self.package.name);
        let mut pending: Vec<_> =
            options.feature_names().map(|name| name.trim_start_matches(&own_prefix)).collect();
        pending.extend((!options.no_default_features).then_some("default"));
        let mut enabled = Vec::new();
        while let Some(feature) = pending.pop() {
            if !enabled.contains(&feature) {
                enabled.push(feature);
                let implied = self.package.features.get(feature).into_iter().flatten();
                pending.extend(implied.map(String::as_str));
            }
        }
        let mut required = self.target.required_features.iter();
        options.all_features || required.all(|feature| enabled.contains(&feature.as_str()))
    }
}

fn programs<'a>(packages: &[&'a Package]) -> impl Iterator<Item = Program<'a>> {
    packages.iter().flat_map(|&package| {
        let executable = |target: &&Target| {
            (target.is_bin() || target.is_example())
                && target.crate_types.contains(&cargo_metadata::CrateType::Bin)
        };
        package.targets.iter().filter(executable).map(move |target| Program { package, target })
    })
}

/// The flags that select each of `programs`, naming packages only if there are several.
fn flags<'a>(programs: impl Iterator<Item = Program<'a>>) -> Vec<String> {
    let programs: Vec<_> = programs.collect();
    let several = programs.windows(2).any(|pair| pair[0].package.id != pair[1].package.id);
    let flag = |program: &Program| {
        let package = if several { format!("-p {} ", program.package.name) } else { String::new() };
        format!("{package}--{} {}", program.kind(), program.target.name)
    };
    programs.iter().map(flag).collect()
}

fn matches(package: &Package, spec: &str) -> bool {
    package.name == spec || spec == format!("{}@{}", package.name, package.version)
}

/// A dependency on the runtime that came with this crate, where its sources still exist.
fn runtime_dependency_line() -> String {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../runtime").canonicalize();
    let path = sources.unwrap_or_else(|_| "PATH/TO/cargo-zk/runtime".into());
    format!("{RUNTIME} = {{ path = {:?} }}", path.to_string_lossy())
}
