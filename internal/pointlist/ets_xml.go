package pointlist

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/lzh-scada/lzh/internal/tabular"
	"github.com/lzh-scada/lzh/internal/xmlscan"
)

// maxProjectBytes is the greatest size of a project's installation, unpacked.
const maxProjectBytes = 128 << 20

func isETSXML(in *Input) bool {
	text, _ := tabular.Decode(in.Files[0].Data) // what cannot be read is no XML
	return strings.HasPrefix(strings.TrimSpace(text), "<") && (strings.Contains(text, "GroupAddress") || strings.Contains(text, "knx.org/xml"))
}

func readETSXML(in *Input) (*List, error) {
	text, err := tabular.Decode(in.Files[0].Data)
	if err != nil {
		return nil, err
	}
	groups, err := groupsInXML(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return etsList(in, groups)
}

// groupsInXML reads an export or a project's installation from UTF-8. Entities are not expanded.
func groupsInXML(r io.Reader) (groups []groupAddress, err error) {
	for scanner := xmlscan.New(r); ; {
		token, err := scanner.Token()
		switch _, pastLimit := errors.AsType[xmlscan.LimitError](err); {
		case pastLimit:
			return nil, err
		case errors.Is(err, io.EOF):
			return groups, nil
		case err != nil:
			return nil, fmt.Errorf("the file is damaged or cut short: %w", err)
		}
		if element, _ := token.(xml.StartElement); element.Name.Local == "GroupAddress" {
			if groups = append(groups, groupOf(element)); len(groups) > maxGroups {
				return nil, errTooManyGroups
			}
		}
	}
}

func groupOf(element xml.StartElement) groupAddress {
	attributes := map[string]string{}
	for _, a := range element.Attr {
		attributes[a.Name.Local] = a.Value
	}
	return groupAddress{
		address: attributes["Address"], name: attributes["Name"], coding: cmp.Or(attributes["DPTs"], attributes["DatapointType"]),
		secure: attributes["Security"] == "On" || attributes["Key"] != "",
	}
}

// projectPart names an installation of a project, or the archive that a protected project is in.
var projectPart = regexp.MustCompile(`P-[0-9A-Fa-f]{4}(/\d+\.xml|\.zip)`)

// isETSProject looks for the names of a project's parts, which a zip file has in the clear even if it is cut short.
func isETSProject(in *Input) bool {
	file := in.Files[0]
	return strings.EqualFold(path.Ext(file.Name), ".knxproj") || bytes.HasPrefix(file.Data, []byte("PK")) && projectPart.Match(file.Data)
}

var errProtected = errors.New("the ETS project is protected by a password; export it without one, or export its group addresses as XML")

func readETSProject(in *Input) (*List, error) {
	archive, err := zip.NewReader(bytes.NewReader(in.Files[0].Data), int64(len(in.Files[0].Data)))
	if err != nil {
		return nil, fmt.Errorf("the ETS project is damaged or cut short: %w", err)
	}
	var installation *zip.File
	var others []Skipped
	for _, file := range archive.File {
		const encrypted = 1
		switch match := projectPart.FindStringSubmatch(file.Name); {
		case match == nil:
		case match[1] == ".zip", file.Flags&encrypted != 0:
			return nil, errProtected
		case match[1] == "/0.xml" && installation == nil:
			installation = file
		default:
			others = append(others, Skipped{"file", shorten(file.Name), "only the first installation is read; export this one's group addresses as XML"})
		}
	}
	groups, err := groupsInInstallation(installation)
	if err != nil {
		return nil, err
	}
	list, err := etsList(in, groups)
	if err == nil {
		list.Skipped = append(list.Skipped, others...)
	}
	return list, err
}

func groupsInInstallation(file *zip.File) ([]groupAddress, error) {
	if file == nil {
		return nil, errors.New("the file is no ETS project: it has no installation")
	}
	if file.UncompressedSize64 > maxProjectBytes { // the reader fails if there is more than declared
		return nil, fmt.Errorf("the ETS project is larger than %d MB unpacked; export its group addresses as XML", maxProjectBytes>>20)
	}
	r, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("the ETS project is damaged: %w", err)
	}
	defer r.Close()
	return groupsInXML(r)
}
