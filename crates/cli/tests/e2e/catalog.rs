//! What the binary carries, on a machine with no benchmark data and no network.

use std::process::Command;

use crate::sandbox::{Sandbox, python, repository};

#[test]
fn reproduce_runs_on_labelled_stand_ins_and_spares_the_real_reports() {
    let sandbox = Sandbox::empty();
    std::fs::create_dir(sandbox.path("reports")).unwrap();
    let output = sandbox.ok("reproduce --quick --only das-refinement --out reports");
    output
        .prints("on stand-ins")
        .warns("coverlab instances fetch");
    assert!(sandbox.files("reports").is_empty());
    let folder = "reports-stand-in/das-refinement";
    for kind in ["tables", "plots"] {
        let mut files = sandbox.files(&format!("{folder}/{kind}"));
        files.retain(|file| file.extension().unwrap() != "pdf");
        assert!(!files.is_empty());
        for file in files {
            assert!(
                std::fs::read_to_string(&file)
                    .unwrap()
                    .to_lowercase()
                    .contains("stand-in"),
                "{}",
                file.display()
            );
        }
    }
    assert!(
        sandbox
            .read(&format!("{folder}/runs.csv"))
            .lines()
            .skip(1)
            .all(|row| row.starts_with("stand-in-"))
    );
}

#[test]
fn reproduce_tunes_both_colonies() {
    let sandbox = Sandbox::empty();
    let output = sandbox.ok("reproduce --quick --only tuned-comparison");
    output
        .prints("With their defaults")
        .prints("1 report on stand-ins");
    let index = sandbox.read("reports-stand-in/README.md");
    assert!(index.contains("tuned-comparison/report.md"), "{index}");
}

#[test]
fn reproduce_gives_the_central_verdict_first_and_indexes_each_report_on_a_line() {
    let sandbox = Sandbox::empty();
    let output = sandbox.ok("reproduce --quick --only aclp-sweep --only refinement-vs-enhancement");
    assert!(
        output
            .stdout
            .starts_with("Local refinement against regional enhancement"),
        "{}",
        output.stdout
    );
    let index = sandbox.read("reports-stand-in/README.md");
    for name in ["refinement-vs-enhancement", "aclp-sweep"] {
        assert_eq!(
            index
                .lines()
                .filter(|line| line.contains(&format!("{name}/")))
                .count(),
            1,
            "{index}"
        );
    }
}

#[test]
fn runs_that_lack_their_target_on_a_stand_in_have_three_seeds() {
    let sandbox = Sandbox::empty();
    // 15 instances, and the base with its six changes.
    sandbox
        .ok("reproduce --only ablation-refill")
        .prints(&format!("{} jobs ran", 15 * 7 * 3));
}

#[test]
fn a_stand_in_never_answers_to_a_real_name() {
    let sandbox = Sandbox::empty();
    sandbox.write("real.yaml", "instances: 324_10_0_0_85\nalgorithms: abc");
    for arguments in ["solve 324_10_0_0_85", "run real.yaml"] {
        sandbox.run(arguments).exits(2).warns("COVERLAB_DATA");
    }
    sandbox
        .run("instances fetch 324_*")
        .exits(1)
        .warns("Q_MCLP_324.txt");
}

#[test]
fn the_catalog_lists_its_74_pmclap_instances_and_solves_a_generated_one() {
    let sandbox = Sandbox::empty();
    assert_eq!(
        sandbox
            .ok("instances list 30_* 324_* 818_*")
            .stdout
            .lines()
            .count(),
        74
    );
    assert_eq!(
        sandbox.json("solve aclp_random20_r200 --algorithm exact")["proven_optimal"],
        true
    );
    sandbox
        .run("solve 324_10_0_0_86")
        .exits(2)
        .warns("did you mean `324_10_0_0_85`?");
}

#[test]
fn a_generated_graph_can_be_solved() {
    let sandbox = Sandbox::empty();
    sandbox.ok("instances generate graph --nodes 20 --out graph");
    let flags = "--facilities 2 --threshold 0.5 --reach 30% --algorithm greedy";
    sandbox
        .ok(&format!(
            "solve graph/edges.csv --nodes graph/nodes.csv {flags}"
        ))
        .prints("Weight covered");
}

#[test]
fn algorithms_and_completions_are_listed() {
    let sandbox = Sandbox::empty();
    sandbox
        .ok("algorithms")
        .prints("tandem (default)")
        .prints("anneal (default)")
        .prints("colony = ");
    for shell in ["bash", "zsh", "fish"] {
        sandbox
            .ok(&format!("completions {shell}"))
            .prints("checkpoint-every");
    }
}

#[test]
#[ignore = "needs Python and openssl"]
fn a_download_goes_through_the_https_proxy_and_trusts_its_authority_once_that_is_named() {
    let sandbox = Sandbox::empty();
    let certify = "openssl req -x509 -newkey rsa:2048 -nodes -days 2";
    let leaf = "-addext subjectAltName=DNS:mirror.test -addext basicConstraints=CA:FALSE -CA \
                ca.pem -CAkey ca.key";
    sandbox
        .shell(&format!(
            "{certify} -subj /CN=ca -keyout ca.key -out ca.pem"
        ))
        .exits(0);
    sandbox
        .shell(&format!(
            "{certify} -subj /CN=mirror -keyout mirror.key -out mirror.pem {leaf}"
        ))
        .exits(0);
    let mut proxy = sandbox.spawn(
        Command::new(python()).arg(repository().join("crates/cli/tests/e2e/inspecting_proxy.py")),
    );
    proxy.wait_until("the proxy listens", |proxy| {
        proxy.log("stdout").ends_with('\n')
    });
    let address = format!("127.0.0.1:{}", proxy.log("stdout").trim());
    let fetch = |variables: &str| {
        let proxies = format!("ALL_PROXY=socks5://{address} HTTPS_PROXY=http://{address}");
        let mirror = "COVERLAB_MIRROR=https://mirror.test XDG_CACHE_HOME=$PWD";
        sandbox.shell(&format!(
            "env -i PATH=$PATH {proxies} {mirror} {variables} coverlab instances fetch \
             324_10_0_0_85"
        ))
    };
    fetch("")
        .exits(1)
        .warns("set SSL_CERT_FILE to the file of the proxy's certificate authority");
    fetch("SSL_CERT_FILE=ca.pem")
        .exits(1)
        .warns("HTTP status 404");
}
