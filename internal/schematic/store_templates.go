package schematic

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/point"
)

// SavedTemplate is a template in force. One that is as it came with lzh has the revision 0.
type SavedTemplate struct {
	Template *Template `json:"template"`
	Revision int64     `json:"revision"`
	SavedBy  string    `json:"saved_by,omitempty"`
}

// ReloadTemplates reads the templates afresh.
func (s *Store) ReloadTemplates(ctx context.Context) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	all := map[string]SavedTemplate{}
	for id, t := range Builtin() {
		all[id] = SavedTemplate{Template: t}
	}
	rows, _ := s.pool.Query(ctx, `SELECT document, revision, saved_by FROM schematic_templates`)
	defer rows.Close()
	for rows.Next() {
		var saved SavedTemplate
		if err := rows.Scan(&saved.Template, &saved.Revision, &saved.SavedBy); err != nil {
			return fmt.Errorf("read the templates: %w", err)
		}
		all[saved.Template.ID] = saved
	}
	if err := rows.Err(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.templates = all
	return nil
}

// Templates returns the templates in force.
func (s *Store) Templates() Templates {
	s.mu.RLock()
	defer s.mu.RUnlock()
	all := make(Templates, len(s.templates))
	for id, saved := range s.templates {
		all[id] = saved.Template
	}
	return all
}

// Template returns a template, which is nil in the answer if there is none.
func (s *Store) Template(id string) SavedTemplate {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.templates[id]
}

// SitesUsing returns the sites that have published a use of a template.
func (s *Store) SitesUsing(id string) []point.SiteKey {
	s.mu.RLock()
	defer s.mu.RUnlock()
	uses := func(drawn *Schematic) bool {
		return slices.ContainsFunc(drawn.Uses, func(u Use) bool { return u.Template == id })
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.bySite)), func(site point.SiteKey) bool { return !slices.ContainsFunc(s.bySite[site], uses) })
}

// SaveTemplate creates or replaces a template, and with that changes all its uses.
func (s *Store) SaveTemplate(ctx context.Context, t *Template, edit Edit) (SavedTemplate, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	old, saved := s.Template(t.ID), SavedTemplate{Template: t, SavedBy: edit.By}
	if err := edit.follows(old.Revision, old.SavedBy); err != nil {
		return saved, err
	}
	if old.Template == nil && len(s.Templates()) >= MaxTemplates {
		return saved, fault.New(fault.Conflict, "the limit of %d templates is reached; delete one first", MaxTemplates)
	}
	err := s.pool.QueryRow(ctx, `
		INSERT INTO schematic_templates (id, document, saved_by) VALUES ($1, $2, $3)
		ON CONFLICT (id) DO UPDATE SET document = $2, saved_by = $3, saved_at = now(), revision = DEFAULT
		RETURNING revision`, t.ID, t, edit.By).Scan(&saved.Revision)
	if err == nil {
		s.mirrorTemplate(t.ID, saved)
	}
	return saved, err
}

// DeleteTemplate removes a template that is not in use, or resets one that came with lzh.
func (s *Store) DeleteTemplate(ctx context.Context, id string) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if users := len(s.SitesUsing(id)); users > 0 && Builtin()[id] == nil {
		return fault.New(fault.Conflict, "the template %s is in use at %d of the sites; take it out of their schematics first", document.Quote(id), users)
	}
	_, err := s.pool.Exec(ctx, `DELETE FROM schematic_templates WHERE id = $1`, id)
	if err == nil {
		s.mirrorTemplate(id, SavedTemplate{Template: Builtin()[id]})
	}
	return err
}

func (s *Store) mirrorTemplate(id string, saved SavedTemplate) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.templates[id] = saved; saved.Template == nil {
		delete(s.templates, id)
	}
}
