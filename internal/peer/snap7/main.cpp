// An S7 controller made of Snap7's server, for tests. It listens on loopback at the port in its argument. Each
// line on standard input is "AREA START HEX" and stores bytes; with a number of bytes after "?" in place of
// HEX, it prints them.
#include "snap_sysutils.cpp"
#include "snap_threads.cpp"
#include "snap_msgsock.cpp"
#include "snap_tcpsrvr.cpp"
#include "s7_isotcp.cpp"
#include "s7_server.cpp"

#include <cstdio>

static byte memory[4][1000]; // inputs, outputs, flags and DB1

int main(int, char **argv) {
	TSnap7Server server;
	word port = atoi(argv[1]);
	server.SetParam(p_u16_LocalPort, &port);
	server.RegisterArea(srvAreaPE, 0, memory[0], sizeof memory[0]);
	server.RegisterArea(srvAreaPA, 0, memory[1], sizeof memory[1]);
	server.RegisterArea(srvAreaMK, 0, memory[2], sizeof memory[2]);
	server.RegisterArea(srvAreaDB, 1, memory[3], sizeof memory[3]);
	if (server.StartTo("127.0.0.1") != 0) return 1;
	int area, start;
	char text[2001];
	for (puts("ready"), fflush(stdout); scanf("%d %d %2000s", &area, &start, text) == 3; puts(""), fflush(stdout)) {
		byte *at = memory[area] + start;
		if (text[0] == '?') {
			for (int n = atoi(text + 1); n > 0; n--) printf("%02X", *at++);
		} else {
			for (char *digits = text; *digits; digits += 2) sscanf(digits, "%2hhx", at++);
		}
	}
}
