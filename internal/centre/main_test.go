package centre

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }
