//! A real Slurm of one node, which a test starts on loopback and stops again.

use crate::sandbox::*;
use std::collections::BTreeSet;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

pub struct Cluster {
    daemons: Vec<Child>,
    home: Sandbox,
}

pub fn output(command: &mut Command) -> String {
    String::from_utf8_lossy(&command.output().unwrap().stdout).trim().into()
}

impl Cluster {
    pub fn start(more_settings: &str) -> Option<Self> {
        ["slurmctld", "slurmd", "munged"].iter().all(|program| has(program, &["-V"])).then_some(())?;
        let home = Sandbox::new();
        let folder = home.path("").display().to_string();
        let (host, user) = (output(Command::new("hostname").arg("-s")), output(Command::new("id").arg("-un")));
        let [controller, node] =
            [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|port| port.local_addr().unwrap().port());
        let settings = format!(
            "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={controller}\nSlurmdPort={node}
            SlurmUser={user}\nSlurmdUser={user}\nAuthInfo=socket={folder}munge.socket
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nMpiDefault=none
            SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSlurmdParameters=config_overrides
            SchedulerParameters=batch_sched_delay=0,sched_interval=1\nReturnToService=2
            StateSaveLocation={folder}state\nSlurmdSpoolDir={folder}spool
            SlurmctldPidFile={folder}controller.pid\nSlurmdPidFile={folder}node.pid
            SlurmctldLogFile={folder}controller.log\nSlurmdLogFile={folder}node.log
            NodeName={host} NodeAddr=127.0.0.1 CPUs=3 RealMemory=3000\nPartitionName=main Nodes=ALL Default=YES\n{more_settings}\n"
        );
        home.write("slurm.conf", settings);
        home.write("munge.key", folder.repeat(8));
        std::fs::set_permissions(home.path("munge.key"), PermissionsExt::from_mode(0o600)).unwrap();
        let mut cluster = Self { daemons: Vec::new(), home };
        let files = ["socket", "key-file", "pid-file", "seed-file"]
            .map(|file| format!("--{file}={folder}munge.{}", file.trim_end_matches("-file")));
        cluster.launch("munged", &[&["--foreground", "--force"], &files.each_ref().map(String::as_str)[..]].concat());
        wait_until(|| cluster.home.path("munge.socket").exists());
        cluster.launch("slurmctld", &["-D"]);
        cluster.launch("slurmd", &["-D"]);
        wait_until(|| output(cluster.command("sinfo").args(["-h", "-o", "%T"])) == "idle");
        Some(cluster)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("SLURM_CONF", self.home.path("slurm.conf"));
        command
    }

    fn launch(&mut self, program: &str, arguments: &[&str]) {
        self.daemons
            .push(self.command(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    }

    pub fn jobs(&self, states: &str) -> String {
        output(self.command("squeue").args(["-h", "-o", "%F %j", "-t", states]))
    }

    /// The numbers of the arrays that the controller has taken.
    pub fn arrays(&self) -> BTreeSet<String> {
        self.jobs("all").lines().map(|job| job.split(' ').next().unwrap().into()).collect()
    }

    pub fn controller(&self) -> &Child {
        &self.daemons[1]
    }

    /// Its stderr goes to the file `err`, where a test can follow it. Programs in `bin` come first.
    pub fn submit(&self, here: &Sandbox, code: &str, options: &[&str]) -> Child {
        let mut command = here.command(&[&["-e", code, "--slurm", "--store", STORE], options].concat());
        command.env("PATH", format!("{}:{}", here.path("bin").display(), std::env::var("PATH").unwrap()));
        command.stderr(std::fs::File::create(here.path("err")).unwrap());
        command.env("SLURM_CONF", self.home.path("slurm.conf")).spawn().unwrap()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        drop(self.command("scancel").args(["--partition=main", "--signal=KILL", "--full"]).output());
        self.daemons.iter_mut().rev().for_each(|daemon| drop(daemon.kill().and_then(|()| daemon.wait())));
    }
}

pub const STORE: &str = "my 'kept' \"cells\" $HOME 100%a";

pub fn ended(here: &Sandbox, mut child: Child) -> Ran {
    let out = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
    Ran { status: child.wait().unwrap().code(), out, err: here.read("err") }
}

/// Puts a script before one of Slurm's commands. In it `real` is that command, and `$calls` counts from 1.
pub fn wrap(here: &Sandbox, program: &str, script: &str) {
    let text = format!(
        r#"#!/bin/sh
        real() {{ PATH=${{PATH#*:}} {program} "$@"; }}
        echo "$*" >>"$0.calls"; calls=$(wc -l <"$0.calls")
        {script}
        real "$@""#
    );
    // A file that this process had open for writing could be busy when it is run.
    here.write("bin/draft", text);
    let mut install = Command::new("install");
    assert!(install.args(["draft", program]).current_dir(here.path("bin")).status().unwrap().success());
}
