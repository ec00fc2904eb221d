from django import template

from tpgweb.catalog import scopes

register = template.Library()
register.filter("scope_title", scopes.title)
