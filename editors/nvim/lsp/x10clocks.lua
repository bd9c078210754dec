--- Neovim's own handler keeps the old hints if the screen is drawn before the new ones arrive.
---@type lsp.Handler
local function refresh_hints(_, _, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
      vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end
  return vim.NIL
end

---@type vim.lsp.Config
return {
  cmd = { 'x10clocks', 'lsp' },
  filetypes = { 'clocks', 'x10' },
  root_markers = { 'x10clocks.toml', '.git' },
  handlers = { ['workspace/inlayHint/refresh'] = refresh_hints },
  commands = {
    ['x10clocks.showTimeline'] = function(command, context)
      require('x10clocks.trace').show({}, context.bufnr, command.arguments[2])
    end,
  },
}
