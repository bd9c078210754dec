---@type vim.lsp.Config
return {
  cmd = { 'x10clocks', 'lsp' },
  filetypes = { 'clocks', 'x10' },
  root_markers = { 'x10clocks.toml', '.git' },
  handlers = {
    ['workspace/inlayHint/refresh'] = function(_, _, context)
      require('x10clocks.hints').refresh(context.client_id)
      return vim.NIL
    end,
  },
  commands = {
    ['x10clocks.showTimeline'] = function(command, context)
      require('x10clocks.trace').show({}, context.bufnr, command.arguments[2])
    end,
  },
}
