if vim.g.loaded_x10clocks then
  return
end
vim.g.loaded_x10clocks = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('x10clocks: the plugin needs Neovim 0.11 or later', vim.log.levels.ERROR)
  return
end

local group = vim.api.nvim_create_augroup('x10clocks', {})

-- Neovim only writes to its log when it cannot find a server.
vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = { 'clocks', 'x10' },
  callback = function()
    require('x10clocks.server').report_if_missing()
  end,
})

-- Not `on_attach`, which a user's own would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'x10clocks' then
      require('x10clocks.hints').send_tab_size(event.buf)
      require('x10clocks.library').protect(client, event.buf)
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      vim.bo[event.buf].formatexpr = "v:lua.require'x10clocks'.format()"
    end
  end,
})

vim.api.nvim_create_autocmd('OptionSet', {
  group = group,
  pattern = 'tabstop',
  callback = function()
    require('x10clocks.hints').send_tab_size(vim.api.nvim_get_current_buf())
  end,
})

vim.api.nvim_create_user_command('X10clocksToggleHints', function()
  require('x10clocks').toggle_hints()
end, { bar = true, desc = 'Show or hide the state hints of this buffer' })

vim.api.nvim_create_user_command('X10clocksFixAll', function()
  require('x10clocks').fix_all()
end, { bar = true, desc = 'Apply every safe fix to this buffer' })

vim.api.nvim_create_user_command('X10clocksTrace', function(command)
  require('x10clocks.trace').show(command.fargs)
end, {
  bar = true,
  nargs = '*',
  complete = function(start)
    return vim.tbl_filter(function(name)
      return vim.startswith(name, start)
    end, require('x10clocks.trace').SEMANTICS)
  end,
  desc = 'Run this program and put its trace in the quickfix list',
})

for _, filetype in ipairs({ 'clocks', 'x10' }) do
  for prefix, link in pairs({
    ['@lsp.type.clock.'] = '@variable',
    ['@lsp.typemod.clock.held.'] = 'DiagnosticOk',
    ['@lsp.typemod.clock.resumed.'] = 'DiagnosticWarn',
    ['@lsp.typemod.clock.gone.'] = 'DiagnosticDeprecated',
  }) do
    vim.api.nvim_set_hl(0, prefix .. filetype, { default = true, link = link })
  end
end

vim.lsp.enable('x10clocks')
