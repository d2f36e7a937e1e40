"""A proxy on loopback that opens every tunnel itself and answers 404."""

import socket
import ssl


def read_head(connection: socket.socket) -> bytes:
    head = b""
    while not head.endswith(b"\r\n\r\n") and (byte := connection.recv(1)):
        head += byte
    return head


def main() -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("mirror.pem", "mirror.key")
    server = socket.create_server(("127.0.0.1", 0))
    print(server.getsockname()[1], flush=True)
    while True:
        with server.accept()[0] as connection:
            read_head(connection)
            connection.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            try:
                with context.wrap_socket(connection, server_side=True) as tunnel:
                    read_head(tunnel)
                    tunnel.sendall(b"HTTP/1.1 404 X\r\nContent-Length: 0\r\n\r\n")
            except OSError:
                continue


if __name__ == "__main__":
    main()
