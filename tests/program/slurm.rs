//! Sweeps on a real Slurm of one node, which this file starts on loopback and stops again.

use crate::sandbox::*;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

struct Cluster {
    daemons: Vec<Child>,
    home: Sandbox,
}

fn output(command: &mut Command) -> String {
    String::from_utf8_lossy(&command.output().unwrap().stdout).trim().into()
}

impl Cluster {
    fn start() -> Option<Self> {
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
            SchedulerParameters=batch_sched_delay=0,sched_interval=1\nMaxArraySize=3\nReturnToService=2
            StateSaveLocation={folder}state\nSlurmdSpoolDir={folder}spool
            SlurmctldPidFile={folder}controller.pid\nSlurmdPidFile={folder}node.pid
            SlurmctldLogFile={folder}controller.log\nSlurmdLogFile={folder}node.log
            NodeName={host} NodeAddr=127.0.0.1 CPUs=3\nPartitionName=main Nodes=ALL Default=YES\n"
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

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env("SLURM_CONF", self.home.path("slurm.conf"));
        command
    }

    fn launch(&mut self, program: &str, arguments: &[&str]) {
        self.daemons
            .push(self.command(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    }

    fn jobs(&self, states: &str) -> String {
        output(self.command("squeue").args(["-h", "-o", "%F %j", "-t", states]))
    }

    fn submit(&self, here: &Sandbox, code: &str, options: &[&str]) -> Child {
        let mut command = here.command(&[&["-e", code, "--slurm", "--store", STORE], options].concat());
        command.env("SLURM_CONF", self.home.path("slurm.conf")).spawn().unwrap()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        drop(self.command("scancel").args(["--partition=main", "--signal=KILL", "--full"]).output());
        self.daemons.iter_mut().rev().for_each(|daemon| drop(daemon.kill().and_then(|()| daemon.wait())));
    }
}

const STORE: &str = "my 'kept' \"cells\" $HOME 100%a";

fn ended(child: Child) -> Ran {
    child.wait_with_output().unwrap().into()
}

fn gives_the_bytes_of_a_local_run(cluster: &Cluster) {
    let here = Sandbox::new();
    let code = format!(
        r#"let first = sweep({SMALL}).over("load", [1, 2, 3, 4]).run([simulate(), exact(), gap()]);
        print(first.render("json"));
        print(sweep({SMALL}.load(100 * first.rows[0].bp)).run([simulate()]).render("json"));"#
    );
    let ran = ended(cluster.submit(&here, &code, &["--sbatch", "--job-name='my study'", "--", "--time=5"])).ok();
    assert_eq!(
        (ran.out, ran.err, here.cells(STORE).len()),
        (Sandbox::new().run(&["-e", &code]).ok().out, String::new(), 13)
    );
    assert_eq!(cluster.jobs("all").lines().filter(|job| job.ends_with("my study")).count(), 4);
}

fn a_killed_task_is_retried_and_then_reported_with_its_log(cluster: &Cluster) {
    let here = Sandbox::new();
    let child = cluster.submit(&here, &format!("sweep({SMALL}.load(1)).run([{ENDLESS}])"), &[]);
    let mut killed = String::new();
    for _ in 0..3 {
        wait_until(|| ![killed.as_str(), ""].contains(&cluster.jobs("running").as_str()));
        killed = cluster.jobs("running");
        std::thread::sleep(std::time::Duration::from_millis(500));
        output(cluster.command("scancel").arg(killed.split(' ').next().unwrap()));
    }
    let ran = ended(child).fails(1, "failed on Slurm 3 times");
    assert!(ran.err.matches("submitting them again").count() == 2 && ran.err.contains("its log"), "{ran:?}");
}

fn an_interrupt_cancels_the_array(cluster: &Cluster) {
    let here = Sandbox::new();
    let child = cluster.submit(&here, &format!(r#"sweep({SMALL}).over("load", [1, 2]).run([{ENDLESS}])"#), &[]);
    wait_until(|| !cluster.jobs("running").is_empty());
    interrupt(child).fails(130, "interrupted");
    wait_until(|| cluster.jobs("running,pending").is_empty());
}

#[test]
fn sweeps_on_a_real_cluster() {
    let Some(cluster) = Cluster::start() else { return };
    gives_the_bytes_of_a_local_run(&cluster);
    wait_until(|| cluster.jobs("running,completing").is_empty());
    a_killed_task_is_retried_and_then_reported_with_its_log(&cluster);
    an_interrupt_cancels_the_array(&cluster);
    let here = Sandbox::new();
    let wrong = cluster.submit(&here, &format!("sweep({SMALL}.load(1)).run([ees()])"), &["--", "--partition=none"]);
    ended(wrong).fails(1, "invalid partition");
}
