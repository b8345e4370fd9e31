package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/peer"
)

func TestTheUnpackedPackagePollsAndStores(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	root := filepath.Join(out, "root")
	sh := func(name string, args ...string) string {
		command := exec.Command(name, args...)
		command.Env = append(os.Environ(), "COMPRESSION=1")
		printed, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", command, err, printed)
		}
		return string(printed)
	}
	sh("../scripts/package", binary, "amd64", "1.2.3", out)
	sh("dpkg-deb", "--extract", filepath.Join(out, "lzh_1.2.3_amd64.deb"), root)
	if files := sh("tar", "-tf", filepath.Join(out, "lzh_1.2.3_amd64.tar.gz")); !strings.Contains(files, "lzh_1.2.3_amd64/lzh\n") {
		t.Errorf("the archive has %s", files)
	}
	licences, err := os.ReadFile(filepath.Join(root, "usr/share/doc/lzh/THIRD-PARTY-LICENCES"))
	must(t, err)
	if bare := regexp.MustCompile(`======== .*\n\n(\n========|$)`).Find(licences); bare != nil || !strings.Contains(string(licences), "jackc/pgx") {
		t.Errorf("a licence is missing: %s", bare)
	}

	unit, err := os.ReadFile(filepath.Join(root, "lib/systemd/system/lzh.service"))
	must(t, err)
	words := strings.Fields(strings.ReplaceAll(regexp.MustCompile(`ExecStart=(.*)`).FindStringSubmatch(string(unit))[1], " /", " "+root+"/"))
	p := launch(t, root+words[0], words[1:]...)
	device := peer.StartModbus(t, peer.TCP)
	p.PutSite("a", fmt.Sprintf("devices: [{id: d, driver: modbus, connect: %q, poll: 100ms}]\npoints: [{address: SW, kind: setpoint, device: d, source: 'holding:0:uint16'}]", device.Connect))
	p.awaitValue("a", "SW", 0)
	p.Command("a", "SW", "42").Want(200)
	p.awaitValue("a", "SW", 42)
	p.awaitStored("a", "SW", 42)
}
