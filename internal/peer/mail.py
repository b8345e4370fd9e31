"""An aiosmtpd server that prints each mail as Python's own parser reads it.

Arguments: the kind of TLS, a PEM file with key and certificate, and a user and password or two empty texts.
The first line printed is the port.
"""

import asyncio
import email
import email.policy
import json
import ssl
import sys

from aiosmtpd.smtp import SMTP, AuthResult

kind, pem, user, password = sys.argv[1:]


class Handler:
    async def handle_RCPT(self, server, session, envelope, address, options):
        if user and not session.authenticated:
            return "530 5.7.0 Log in first"
        if address.startswith("unknown@"):
            return "550 5.1.1 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        headers = {name.lower(): str(value) for name, value in mail.items()}
        body = mail.get_content().replace("\r\n", "\n")
        print(json.dumps({"to": envelope.rcpt_tos, "headers": headers, "body": body}), flush=True)
        if envelope.rcpt_tos[0].startswith("hangup@"):
            await server.push("250 OK")
            server.transport.close()
        return "250 OK"


def authenticate(server, session, envelope, mechanism, login):
    return AuthResult(success=(login.login.decode(), login.password.decode()) == (user, password), handled=False)


async def main():
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(pem)
    start = kind == "starttls"

    def session():
        return SMTP(Handler(), hostname="peer", tls_context=tls if start else None, require_starttls=start,
                    authenticator=authenticate, auth_require_tls=start)

    server = await asyncio.get_running_loop().create_server(session, "127.0.0.1", 0, ssl=tls if kind == "implicit" else None)
    print(server.sockets[0].getsockname()[1], flush=True)
    await asyncio.to_thread(sys.stdin.read)  # ends with the test's process


asyncio.run(main())
