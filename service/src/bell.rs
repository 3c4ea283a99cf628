//! Cuts a wait for the next poll short. Only this process hears it, so polling still has to do.

use std::time::Duration;

use tokio::sync::watch;

#[derive(Default)]
pub struct Bell(watch::Sender<()>);

pub struct Listener(watch::Receiver<()>);

impl Bell {
    pub fn ring(&self) {
        self.0.send_replace(());
    }

    /// Hears every ring from now on.
    pub fn listen(&self) -> Listener {
        Listener(self.0.subscribe())
    }
}

impl Listener {
    /// Waits at most `most`, and not at all if the bell has rung since the last wait.
    pub async fn wait(&mut self, most: Duration) {
        let _ = tokio::time::timeout(most, self.0.changed()).await;
    }
}
