package account

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
)

func FuzzARedirectStaysOnThisServer(f *testing.F) {
	for _, seed := range []string{"", "/alarms?site=a", "//other.test", "/\\other.test", "/\t/other.test", "https://other.test", "/a/..//other.test", "/./\\other.test", "javascript:x"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, next string) {
		answer := httptest.NewRecorder()
		http.Redirect(answer, httptest.NewRequest(http.MethodPost, "/login", nil), localPath(next), http.StatusSeeOther)
		// This is how the URL standard has browsers read it.
		location := strings.NewReplacer("\\", "/", "\t", "", "\n", "", "\r", "").Replace(answer.Header().Get("Location"))
		if to, err := url.Parse(location); err != nil || !strings.HasPrefix(location, "/") || strings.HasPrefix(location, "//") || to.Host != "" {
			t.Errorf("%q leads to %q", next, location)
		}
	})
}
