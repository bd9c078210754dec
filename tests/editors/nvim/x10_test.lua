local expect = require('expect')

---@type Tests
local tests = {}

--- The answer comes once the other file is indexed.
local function expect_definition(editor)
  editor:eventually(function()
    local params = vim.lsp.util.make_position_params(0, 'utf-8')
    local answers = vim.lsp.buf_request_sync(vim.api.nvim_get_current_buf(), 'textDocument/definition', params)
    return vim.tbl_get(answers or {}, 1, 'result') ~= nil
  end, true)
end

tests['an X10 file is highlighted'] = function(editor)
  editor:open('x10/Main.x10', { init = 'vim.g.loaded_x10clocks = true' })
  local groups = editor:run(function(words)
    return vim.tbl_map(function(word)
      local line, column = unpack(vim.fn.searchpos(word, 'nc'))
      return vim.fn.synIDattr(vim.fn.synID(line, column, 1), 'name')
    end, words)
  end, { 'static', [[\Cmain]], 'Rail', 'zero', '2', 'twice', 'async' })
  expect.equal(
    groups,
    { 'x10Modifier', 'x10Method', 'x10Type', 'x10Comment', 'x10Number', 'x10String', 'x10Concurrency' }
  )
end

tests['an X10 file is checked and fixed, and a name leads to another file'] = function(editor)
  editor:open('x10/Main.x10')
  editor:expect_diagnostics({ '7: `next;` is an older spelling of `Clock.advanceAll();`' })
  editor:command('X10clocksFixAll')
  editor:expect_diagnostics({})

  editor:type('5G$')
  expect_definition(editor)
  editor:type('<C-]>')
  editor:eventually(function()
    return { vim.fn.expand('%:t'), vim.fn.line('.'), vim.fn.expand('<cword>') }
  end, { 'Counter.x10', 5, 'bump' })
end

tests['a finish that would hang is shown, traced and fixed in X10'] = function(editor)
  editor:open('x10-hang/Hang.x10')
  editor:expect_diagnostics({ '3: this `finish` waits for ever: it still holds clock `c`' })
  editor:expect_hint(4, 'Γ={c} R={c} Q=∅')
  editor:command('X10clocksTrace')
  editor:expect_message('a2 waits at `Clock.advanceAll()` on line 6 for a1 to resume clock `c`')
  editor:command('cclose')

  editor:type(']d')
  editor:apply_fix('Insert `c.drop();`')
  editor:expect_diagnostics({})
  editor:eventually(function()
    return vim.fn.getline(8)
  end, '            c.drop();')
end

tests['editing a callee changes the diagnostic and hints of its caller without a save'] = function(editor)
  local function codes()
    return vim.tbl_map(function(diagnostic)
      return ('%d: %s'):format(diagnostic.lnum + 1, diagnostic.code)
    end, vim.diagnostic.get(0))
  end
  editor:open('x10-callee/Caller.x10')
  editor:eventually(codes, { '5: use-after-drop' })
  editor:expect_hint(4, 'Γ={c} R=∅ Q=∅')

  editor:command('split %:h/Callee.x10')
  editor:type('3Gdd<C-w>p')
  editor:eventually(codes, {})
  editor:expect_hint(4, 'Γ={c} R={c} Q=∅')

  editor:command('bdelete! Callee.x10')
  editor:eventually(codes, { '5: use-after-drop' })
  editor:expect_hint(4, 'Γ={c} R=∅ Q=∅')
end

tests['a clock is coloured, and `c.` completes its members'] = function(editor)
  editor:open('x10-callee/Caller.x10')
  editor:eventually(function()
    local token = vim.lsp.semantic_tokens.get_at_pos(0, 4, vim.fn.indent(5))
    return token and token[1] and { token[1].type, token[1].modifiers }
  end, { 'clock', { gone = true } })

  -- Unlike `editor:type`, this stays in Insert mode until the answer comes.
  editor:run(function()
    vim.api.nvim_input('3Goc.res<C-x><C-o>')
  end)
  editor:eventually(function()
    return vim.fn.getline(4):match('c%.%a*')
  end, 'c.resume')
end

tests['a method is renamed across two files'] = function(editor)
  editor:open('x10/Main.x10')
  editor:expect_diagnostics({ '7: `next;` is an older spelling of `Clock.advanceAll();`' })
  editor:type('5G$')
  editor:command([[lua vim.lsp.buf.rename('step')]])
  editor:eventually(function()
    local other = vim.fn.getbufline(vim.fn.bufnr('Counter.x10'), 5)[1] or ''
    return { vim.trim(vim.fn.getline(5)), vim.trim(other) }
  end, { '.step', 'public def step(steps:Long, why:String) {' })
end

tests['a name leads into the library, which is read-only'] = function(editor)
  local init = "vim.lsp.config('x10clocks', { settings = { x10clocks = { library = %q } } })"
  editor:open('x10-callee/Caller.x10', { init = init:format(editor.PROGRAMS .. '/x10-library') })
  editor:type('3GfC')
  expect_definition(editor)
  editor:eventually(function()
    return vim.bo.readonly
  end, false)
  editor:type('<C-]>')
  editor:eventually(function()
    return { vim.fn.expand('%:t'), vim.bo.readonly }
  end, { 'Clock.x10', true })
end

return tests
