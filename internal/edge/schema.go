package edge

import (
	"encoding/json"
	"reflect"
	"strings"
	"time"
)

// schema returns the JSON Schema of what encoding/json makes of a type.
func schema(t reflect.Type) object {
	switch t {
	case reflect.TypeFor[Time]():
		return object{"type": []string{"string", "null"}, "format": "date-time"}
	case reflect.TypeFor[time.Time]():
		return object{"type": "string", "format": "date-time"}
	}
	if t.Kind() == reflect.Pointer {
		s := schema(t.Elem())
		if name, single := s["type"].(string); single {
			s["type"] = []string{name, "null"}
		}
		return s
	}
	if t.Kind() == reflect.Interface || reflect.PointerTo(t).Implements(reflect.TypeFor[json.Marshaler]()) {
		// Spelt out, since some validators take an empty schema to forbid null.
		return object{"type": []string{"string", "number", "boolean", "object", "array", "null"}, "items": object{}}
	}
	s := object{"type": schemaType(t)}
	switch {
	case t.Kind() == reflect.Struct:
		s["properties"] = object{}
		addFields(s, t, true)
	case t.Kind() == reflect.Map:
		s["additionalProperties"] = schema(t.Elem())
	case s["type"] == "array":
		s["items"] = schema(t.Elem())
	}
	return s
}

func schemaType(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.Pointer:
		return schemaType(t.Elem())
	case t.Kind() == reflect.Bool:
		return "boolean"
	case zero.CanInt(), zero.CanUint():
		return "integer"
	case zero.CanFloat():
		return "number"
	case t.Kind() == reflect.String, t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return "string"
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return "array"
	}
	return "object"
}

// addFields adds a struct's fields to s; always says whether the struct itself is always there.
func addFields(s object, t reflect.Type, always bool) {
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "" && field.Type.Kind() == reflect.Pointer:
			addFields(s, field.Type.Elem(), false)
		case field.Anonymous && name == "":
			addFields(s, field.Type, always)
		case field.IsExported() && name != "-":
			if name == "" {
				name = field.Name
			}
			s["properties"].(object)[name] = schema(field.Type)
			if always && !strings.Contains(options, "omit") {
				required, _ := s["required"].([]string)
				s["required"] = append(required, name)
			}
		}
	}
}
