use std::env;
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

use clap::{Args, Subcommand};
use prga_carriers::{A2aOptions, A2aServer, ServeError, serve_mcp};
use prga_model::Preset;
use prga_replay::{Live, Setup};

use super::flags::{RunFlags, resolve, told};
use super::run::Filed;
use crate::options::Section;
use crate::report::summary;
use crate::shell::destination::Recording;
use crate::shell::failure::{Result, Status, refuse};
use crate::shell::presenter::Presenter;
use crate::shell::terminal;

const TOKEN_VARIABLE: &str = "PRGA_A2A_TOKEN";

/// Let a live planner drive a run, over MCP or A2A, and record it
#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  prga serve mcp uc1 -o agent.prga
  prga serve a2a uc2 --port 8642 -o agent.prga

Time moves only when the planner asks. Ctrl-C or SIGTERM finishes the trace.")]
pub(crate) struct Serve {
    #[command(subcommand)]
    protocol: Protocol,
}

#[derive(Debug, Subcommand)]
enum Protocol {
    /// The Model Context Protocol on standard input and output, until the input ends
    Mcp(Session),
    /// Agent2Agent 1.0 over HTTP, until Ctrl-C or SIGTERM
    A2a {
        #[command(flatten)]
        session: Session,
        #[command(flatten)]
        listening: Listening,
    },
}

#[derive(Args, Debug)]
#[command(
    mut_arg("epochs", |arg| arg.hide(true)),
    mut_arg("until", |arg| arg.hide(true)),
    mut_arg("intents", |arg| arg.hide(true)),
    mut_arg("bridge", |arg| arg.hide(true))
)]
struct Session {
    /// A preset or a TOML file [default: uc1]
    scenario: Option<PathBuf>,
    /// The trace to write [default: under runs/, named after the run and its hash]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the closing summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: RunFlags,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Listening")]
struct Listening {
    /// The address to listen on; any but a loopback one needs a bearer token in PRGA_A2A_TOKEN
    #[arg(long, value_name = "IP", default_value_t = Ipv4Addr::LOCALHOST.into())]
    host: IpAddr,
    /// The port; 0 takes any free one
    #[arg(long, value_name = "N", default_value_t = 8642)]
    port: u16,
    /// A further name, without a port, by which clients reach this server
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
}

impl Serve {
    pub(super) fn execute(self) -> Result<Status> {
        match self.protocol {
            Protocol::Mcp(session) => {
                let prepared = session.prepare()?;
                let presenter = Presenter::new(session.json).yielding_stdout(true);
                session.record(prepared, presenter, serve_mcp)
            }
            Protocol::A2a { session, listening } => {
                let prepared = session.prepare()?;
                let server = listening.bind()?;
                session.record(prepared, Presenter::new(session.json), |live| {
                    terminal::note(&format!("listening on http://{}", server.address()));
                    server.serve(live)
                })
            }
        }
    }
}

impl Session {
    /// The run, and the files that its trace may not replace.
    fn prepare(&self) -> Result<(Setup, Vec<PathBuf>)> {
        let options = self.flags.with_scenario(self.scenario.as_ref());
        let is_of_a_log = !options.intents.is_empty() || options.first_of(Section::Log).is_some();
        if options.epochs.is_some() || options.until.is_some() || is_of_a_log {
            return refuse(
                "`serve` takes no --epochs, --until or --intents; the planner decides those",
            );
        }
        let resolved = resolve(&options)?;
        Ok((told(resolved.prepare_with(Preset::Uc1, &[])?), resolved.inputs()))
    }

    fn record(
        &self,
        (setup, inputs): (Setup, Vec<PathBuf>),
        presenter: Presenter,
        serve: impl FnOnce(Live) -> std::result::Result<Live, ServeError>,
    ) -> Result<Status> {
        let asked = self.output.as_deref();
        let (summary, path) = Recording::open(asked, &inputs)?.lend(|file| {
            let live = serve(Live::start(&setup, file)?)?;
            let has_calls = live.has_calls();
            Ok(live.finish().map(|(file, summary)| (has_calls.then_some(file), summary))?)
        })?;
        if path.is_none() {
            terminal::note("no call changed the run, so no trace is written");
            if !self.json {
                return Ok(Status::Done);
            }
        }
        let mut report = summary::report(&summary, None);
        if let Some(path) = path.as_ref().filter(|path| path.is_file()) {
            report.text(format!("Recorded as `{}`", path.display()));
        }
        presenter.present(&Filed::new(&summary, asked, path.as_deref()), &report)?;
        Ok(Status::Done)
    }
}

impl Listening {
    fn bind(self) -> Result<A2aServer> {
        let mut options = A2aOptions::default();
        options.address = (self.host, self.port).into();
        options.host_names = self.allow_host;
        options.token = env::var_os(TOKEN_VARIABLE).map(|it| it.to_string_lossy().into_owned());
        A2aServer::bind(&options).or_else(|error| match error {
            ServeError::Listen { .. } => refuse(format!("{error}; try another --host or --port")),
            ServeError::NeedsToken(_) | ServeError::BadToken => {
                refuse(format!("{error}; set it in {TOKEN_VARIABLE}"))
            }
            other => Err(other.into()),
        })
    }
}
