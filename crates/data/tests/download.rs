//! Finding and downloading benchmark files, against a server of our own on the loopback interface.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::sync::{Arc, Mutex};

use coverlab_data::{Access, Catalog, Instance, Library, Settings};
use sha2::{Digest, Sha256};

const FIRST: &str = "2 1.5\n0 0 5\n3 4 7\n";
/// The same numbers without the header line.
const SECOND: &str = "0 0 5\n3 4 7\n";

/// Serves some files, and records each path that it is asked for. A path that is listed again
/// changes its answer.
struct Server {
    address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    fn start(files: &'static [(&str, &str)]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            address: format!("http://{}/", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = server.requests.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let head: Vec<_> = BufReader::new(&stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty())
                    .collect();
                let path = head[0].split(' ').nth(1).unwrap();
                requests.lock().unwrap().push(path.into());
                let asked = requests
                    .lock()
                    .unwrap()
                    .iter()
                    .filter(|earlier| *earlier == path)
                    .count();
                let body = files
                    .iter()
                    .filter(|file| file.0 == path)
                    .take(asked)
                    .last()
                    .map(|file| file.1);
                let (head, body) = match body {
                    None => ("404 X\r\nContent-Length: 0".to_owned(), ""),
                    Some("hang up") => continue,
                    Some("cut short") => ("200 X\r\nContent-Length: 99".to_owned(), "2 1"),
                    Some(head) if head.starts_with(['4', '5']) => {
                        (format!("{head}\r\nContent-Length: 0"), "")
                    }
                    Some(body) => (format!("200 X\r\nContent-Length: {}", body.len()), body),
                };
                write!(stream, "HTTP/1.1 {head}\r\nConnection: close\r\n\r\n{body}").unwrap();
            }
        });
        server
    }

    fn access(&self, folder: &Path) -> Access {
        Access {
            downloads: folder.join("downloads"),
            mirror: Some(self.address.clone()),
            ..Access::default()
        }
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

fn library(access: Access) -> Library {
    let [first, second] = [FIRST, SECOND].map(|text| {
        Sha256::digest(text)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>()
    });
    let yaml = format!(
        "networks:
  - name: pair
    about: two points
    credit: someone
    file: pair.txt
    sources: [{{path: one/pair.txt, sha256: '{first}'}}, {{path: two/pair.txt, sha256: '{second}'}}]
    points: {{points: 2, radius: 1, in_range: 2, demand: [1, 1], seed: 1}}
families:
  - {{name: 'pair_{{radius}}', network: pair, settings: {{facilities: 1}}, axes: [{{keys: [radius], rows: [[1], [5]]}}]}}"
    );
    Library::with_access(Catalog::parse(&yaml, &[]).unwrap(), access)
}

fn named(library: &Library, name: &str) -> Result<Instance, String> {
    library
        .named(name, &Settings::default())
        .map_err(|error| error.to_string())
}

#[test]
fn a_file_is_downloaded_once_and_again_if_it_is_damaged() {
    let (server, folder) = (
        Server::start(&[("/one/pair.txt", FIRST)]),
        tempfile::tempdir().unwrap(),
    );
    let instance = named(&library(server.access(folder.path())), "pair_5").unwrap();
    assert_eq!(
        (
            instance.problem.demands().total(),
            instance.credit.as_deref()
        ),
        (12.0, Some("someone"))
    );
    let path = library(server.access(folder.path()))
        .fetch("pair_1")
        .unwrap()
        .unwrap();
    assert_eq!(
        (
            server.requests().len(),
            std::fs::read_dir(path.parent().unwrap()).unwrap().count()
        ),
        (1, 1)
    );
    std::fs::write(&path, &FIRST[..9]).unwrap();
    library(server.access(folder.path())).fetch("pair").unwrap();
    assert_eq!(
        (
            server.requests().len(),
            std::fs::read_to_string(path).unwrap()
        ),
        (2, FIRST.into())
    );
}

#[test]
fn the_second_source_gives_the_same_problem() {
    let sources: [&[_]; 3] = [
        &[("/one/pair.txt", FIRST)],
        &[("/two/pair.txt", SECOND)],
        &[("/one/pair.txt", "tampered"), ("/two/pair.txt", SECOND)],
    ];
    let [first, missing, tampered] = sources.map(|files| {
        let folder = tempfile::tempdir().unwrap();
        named(
            &library(Server::start(files).access(folder.path())),
            "pair_5",
        )
        .unwrap()
        .problem
    });
    assert_eq!([missing, tampered], [first.clone(), first]);
}

#[test]
fn a_wrong_download_is_tried_once_and_never_kept() {
    let (server, folder) = (
        Server::start(&[("/two/pair.txt", "0 0 5\n3 4 8\n")]),
        tempfile::tempdir().unwrap(),
    );
    let mut library = library(server.access(folder.path()));
    assert!(
        named(&library, "pair_5")
            .unwrap_err()
            .contains("wrong SHA-256 checksum")
    );
    library.allow_stand_ins(true);
    assert_eq!(named(&library, "pair_1").unwrap().name, "stand-in-pair_1");
    assert_eq!(server.requests(), ["/one/pair.txt", "/two/pair.txt"]);
    assert!(!folder.path().join("downloads").exists());
}

#[test]
fn a_reset_a_cut_and_a_busy_server_are_tried_again() {
    let faults: [&[_]; 4] = [
        &[("/one/pair.txt", "hang up"), ("/one/pair.txt", FIRST)],
        &[("/one/pair.txt", "cut short"), ("/one/pair.txt", FIRST)],
        &[("/one/pair.txt", "503 X"), ("/one/pair.txt", FIRST)],
        &[
            ("/one/pair.txt", "429 X\r\nRetry-After: 1"),
            ("/one/pair.txt", FIRST),
        ],
    ];
    for files in faults {
        let (server, folder) = (Server::start(files), tempfile::tempdir().unwrap());
        named(&library(server.access(folder.path())), "pair_5").unwrap();
        assert_eq!(server.requests(), ["/one/pair.txt"; 2]);
    }
}

#[test]
fn a_file_that_always_resets_leaves_the_others_to_be_had() {
    let server = Server::start(&[("/one/pair.txt", "hang up"), ("/two/pair.txt", SECOND)]);
    named(
        &library(server.access(tempfile::tempdir().unwrap().path())),
        "pair_5",
    )
    .unwrap();
    assert_eq!(server.requests().len(), 4 + 1);
}

#[test]
fn a_server_that_asks_for_a_long_wait_is_not_asked_again() {
    let server = Server::start(&[
        ("/one/pair.txt", "429 X\r\nRetry-After: 3600"),
        ("/two/pair.txt", SECOND),
    ]);
    let refusal = named(
        &library(server.access(tempfile::tempdir().unwrap().path())),
        "pair_5",
    )
    .unwrap_err();
    assert!(refusal.contains("asks for a wait of 3600 s"), "{refusal}");
    assert_eq!(server.requests(), ["/one/pair.txt"]);
}

#[test]
fn offline_and_the_data_folder_keep_the_network_out_of_it() {
    let (server, folder) = (
        Server::start(&[("/one/pair.txt", FIRST)]),
        tempfile::tempdir().unwrap(),
    );
    let access = Access {
        data: Some(folder.path().into()),
        ..server.access(folder.path())
    };
    assert!(
        named(
            &library(Access {
                offline: true,
                ..access.clone()
            }),
            "pair_5"
        )
        .unwrap_err()
        .contains("COVERLAB_OFFLINE")
    );
    std::fs::write(folder.path().join("pair.txt"), FIRST).unwrap();
    assert_eq!(
        library(access.clone()).fetch("pair").unwrap(),
        Some(folder.path().join("pair.txt"))
    );
    std::fs::write(folder.path().join("pair.txt"), FIRST.replace('7', "8")).unwrap();
    let mut library = library(access);
    library.allow_stand_ins(true);
    assert!(
        named(&library, "pair_5")
            .unwrap_err()
            .contains("checksum differs")
    );
    assert_eq!(server.requests(), [""; 0]);
}
