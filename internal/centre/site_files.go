package centre

import (
	"context"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/sitestore"
)

const maxFileName = 200

// File is a plan, manual or other file that is kept with a site.
type File = sitestore.File

// Files returns a site's files by name.
func (c *Centre) Files(ctx context.Context, siteID string) ([]File, error) {
	s, err := c.storedSite(ctx, auth.Viewer, siteID)
	if err != nil {
		return nil, err
	}
	files, err := c.documents.Files(ctx, s.Key())
	for i := range files {
		files[i].UploadedAt = files[i].UploadedAt.In(s.zone())
	}
	return files, err
}

// File returns the name and content of a site's file. The content is whatever was uploaded.
func (c *Centre) File(ctx context.Context, siteID string, id int64) (name string, data []byte, err error) {
	s, err := c.storedSite(ctx, auth.Viewer, siteID)
	if err != nil {
		return "", nil, err
	}
	return c.documents.File(ctx, s.Key(), id)
}

// AddFile keeps a file with a site.
func (c *Centre) AddFile(ctx context.Context, siteID, name string, data []byte) (File, error) {
	s, err := c.storedSite(ctx, auth.Engineer, siteID)
	if err != nil {
		return File{}, err
	}
	// An invisible character could make plan‹U+202E›fdp.exe look like a PDF.
	unfit := func(r rune) bool { return !unicode.IsGraphic(r) || r == '/' || r == '\\' }
	switch name = strings.TrimSpace(name); {
	case strings.Trim(name, ".") == "", !utf8.ValidString(name), strings.ContainsFunc(name, unfit), utf8.RuneCountInString(name) > maxFileName:
		return File{}, fault.New(fault.Invalid, `name: %s cannot be a file's name; use up to %d visible characters without / and \`, document.Quote(name), maxFileName)
	case len(data) == 0:
		return File{}, fault.New(fault.Invalid, "the file is empty")
	}
	file, err := c.documents.AddFile(ctx, s.Key(), name, data, auth.From(ctx).Name)
	file.UploadedAt = file.UploadedAt.In(s.zone())
	return file, err
}

// DeleteFile deletes a site's file for good.
func (c *Centre) DeleteFile(ctx context.Context, siteID string, id int64) error {
	s, err := c.storedSite(ctx, auth.Engineer, siteID)
	if err != nil {
		return err
	}
	if err := c.documents.DeleteFile(ctx, s.Key(), id); err != nil {
		return err
	}
	c.log.Info("document deleted", "site", siteID, "document", id, "by", auth.From(ctx).Name)
	return nil
}
