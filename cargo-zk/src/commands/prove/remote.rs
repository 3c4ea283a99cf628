//! `cargo zk prove --remote`.

use std::fs::File;
use std::io::Seek;
use std::time::Instant;

use zk_sdk::remote::Remote;
use zk_sdk::{Expected, Run, Verifier};

use crate::commands::verify::{Checked, check};
use crate::error::{Error, Result};
use crate::guest::Guest;
use crate::options::{Job, RemoteOptions};
use crate::report::{Outcome, RemoteFacts};
use crate::shell::Shell;

/// A run on its way to a service.
pub struct Order<'a> {
    pub options: &'a RemoteOptions,
    pub service: &'a Remote,
    pub guest: &'a Guest,
    pub job: &'a Job,
    pub allow_mock: bool,
}

/// What became of it.
pub struct Answer {
    pub facts: RemoteFacts,
    /// Neither is known of a run that was not executed here.
    pub outcome: Option<Outcome>,
    pub execute_seconds: Option<f64>,
    pub reads_input: bool,
    /// `None` if the job was detached.
    pub checked: Option<Checked>,
}

impl Order<'_> {
    /// Submits `run`. Unless that is all, waits for its proof and leaves it in `draft`, rewound.
    pub fn place(&self, run: Run, draft: &mut File, shell: &Shell) -> Result<Answer> {
        let Self { options, service, guest, job, allow_mock } = *self;
        let (mut run, start) = (options.apply(run, service), Instant::now());
        let execution = run.execute().map_err(|error| job.explain(error))?;
        let execute_seconds = execution.map(|_| start.elapsed().as_secs_f64());
        let outcome = execution.map(|execution| job.judge(execution, shell)).transpose()?;
        let reads_input = execution.is_none_or(|execution| execution.input_read > 0);

        let start = Instant::now();
        let stored = run.submit()?;
        let session_id = stored.session_id().to_owned();
        shell.status("Submitted", format!("job {session_id}"));
        let resume = format!("the same command with --session-id {session_id} takes the job up");
        let facts = RemoteFacts { session_id, backend: "remote", prove_seconds: None };
        let mut answer = Answer { facts, outcome, execute_seconds, reads_input, checked: None };
        if options.detach {
            shell.note(format!("without --detach, {resume}"));
            return Ok(answer);
        }

        let verified = stored.wait_to(&mut *draft).map_err(|error| match error {
            zk_sdk::Error::Remote(_) => Error::new(format!("{error}\n{resume} again")),
            zk_sdk::Error::Refused(_) => {
                Error::new(format!("the service's proof is refused: {error}"))
            }
            error => error.into(),
        })?;
        job.expected().check(verified.exit_code, verified.output.as_bytes())?;
        let time = start.elapsed();
        shell.status("Proved", format!("by the service, after {time:.2?}"));

        // What is reported is the file that will be written.
        let verifier = Verifier::new(guest.program.key()).expect(Expected::anything());
        let unreadable = |cause| Error::new(format!("could not read the proof back: {cause}"));
        draft.rewind().map_err(unreadable)?;
        answer.checked = Some(check(&verifier.allow_mock(allow_mock), &*draft)?);
        draft.rewind().map_err(unreadable)?;
        answer.facts.prove_seconds = Some(time.as_secs_f64());
        Ok(Answer { outcome: Some(Outcome::from(&verified)), ..answer })
    }
}
