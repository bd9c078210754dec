local expect = require('expect')

---@param editor Editor
---@return string
local function health_report(editor)
  editor:command('checkhealth x10clocks')
  return editor:run(function()
    return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), '\n')
  end)
end

---@type Tests
local tests = {}

tests["another binary and the user's own on_attach can be configured"] = function(editor)
  local init = "vim.lsp.config('x10clocks', { cmd = { %q, 'lsp' }, on_attach = function() end })"
  editor:open('clean', { on_path = false, init = init:format(editor.server) })
  editor:expect_hint(1, 'Γ={x: clock(α₁)} R={α₁} Q=∅')
end

---@param editor Editor
local function expect_whole_plugin(editor)
  editor:expect_hint(1, 'Γ={x: clock(α₁)} R={α₁} Q=∅')
  expect.equal(editor:run(function()
    return { vim.b.current_syntax, vim.bo.commentstring }
  end), { 'clocks', '// %s' })
  editor:command('help :X10clocksFixAll')
  expect.contains(health_report(editor), 'OK x10clocks')
end

tests['a clone of the repository works as a package'] = function(editor)
  editor:install_clone()
  editor:open('clean')
  expect_whole_plugin(editor)
end

tests['a clone of the repository works on the runtime path'] = function(editor)
  local clone = editor.home .. '/my plugins/x10clocks'
  editor:install_clone(clone)
  editor:open('clean', { init = ('vim.opt.runtimepath:prepend(%q)'):format(clone) })
  expect_whole_plugin(editor)
end

tests['a missing binary gets a message that says what to do'] = function(editor)
  editor:open('clean', { on_path = false })
  editor:expect_message('cannot run the language server `x10clocks`: no such executable. Put x10clocks on PATH')
  editor:command('X10clocksFixAll')
  editor:expect_message('the server is not attached to this buffer')
  expect.contains(health_report(editor), 'ERROR cannot run the language server')
  editor:expect_logged('x10clocks is not executable')
end

tests[':checkhealth names the version'] = function(editor)
  editor:open('clean')
  local version = vim.trim(vim.system({ editor.server, '--version' }):wait().stdout)
  expect.contains(health_report(editor), 'OK ' .. version)
end

tests[':checkhealth notices another program'] = function(editor)
  local init = "vim.g.loaded_x10clocks = true; vim.lsp.config('x10clocks', { cmd = { vim.v.progpath } })"
  editor:open('clean', { init = init })
  expect.contains(health_report(editor), 'does not answer as x10clocks')
end

tests[':help finds each command'] = function(editor)
  editor:open('clean')
  for _, command in ipairs({ ':X10clocksFixAll', ':X10clocksToggleHints' }) do
    editor:command('help ' .. command)
    expect.contains(editor:run(function()
      return vim.api.nvim_get_current_line()
    end), '*' .. command .. '*')
  end
end

-- The tags are committed because plugin managers do not build them when given a local folder.
tests['doc/tags is what :helptags writes'] = function(editor)
  editor:open('clean')
  local committed = editor:run(function()
    return vim.fs.dirname(vim.api.nvim_get_runtime_file('doc/x10clocks.txt', false)[1])
  end)
  vim.fn.mkdir(editor.home .. '/doc')
  assert(vim.uv.fs_copyfile(committed .. '/x10clocks.txt', editor.home .. '/doc/x10clocks.txt'))
  editor:command('helptags doc')
  expect.equal(vim.fn.readfile(committed .. '/tags'), vim.fn.readfile(editor.home .. '/doc/tags'))
end

return tests
