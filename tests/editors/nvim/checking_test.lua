local expect = require('expect')

local HELD = 'Γ={x: clock(α₁)} R={α₁} Q=∅'
local RESUMED = 'Γ={x: clock(α₁)} R={α₁} Q={α₁}'
local TWO_FAULTS_FIXED = { 'let x = makeClock in (', '  work;', '  resume x;', '  next;', '  rest;', '  drop x', ')' }

---@type Tests
local tests = {}

tests['a missing drop is shown, with hints, and its fix removes it'] = function(editor)
  editor:open('missing-drop')
  editor:expect_diagnostics({ '5: clock `x` is not dropped' })
  editor:expect_hint(3, HELD)
  editor:expect_hint(4, RESUMED)

  editor:type(']d')
  editor:apply_fix('Insert `drop x`')
  editor:expect_lines({
    'let x = makeClock in (',
    '  async x (',
    '    work;',
    '    resume x;',
    '    drop x',
    '  );',
    '  drop x',
    ')',
  })
  editor:expect_diagnostics({})
end

tests['a missing resume is fixed'] = function(editor)
  editor:open('missing-resume')
  editor:expect_diagnostics({ '3: clock `x` is not resumed before `next`' })
  editor:type(']d')
  editor:apply_fix('Insert `resume x`')
  editor:expect_lines({ 'let x = makeClock in (', '  work;', '  resume x;', '  next;', '  drop x', ')' })
  editor:expect_diagnostics({})
  editor:expect_hint(3, RESUMED)
end

tests['typing and deleting hinted text updates diagnostics and hints'] = function(editor)
  editor:open('clean')
  editor:expect_hint(2, RESUMED)
  editor:type('2Go{- 🕰 é -} resume x;<Esc>')
  editor:expect_diagnostics({ '3: clock `x` is resumed twice in one phase' })
  editor:expect_hint(3, RESUMED)

  editor:type('2G3dd')
  editor:expect_diagnostics({})
  editor:expect_hint(2, 'Γ={x: clock(α₁)} R=∅ Q=∅')
  editor:type('ggdG')
  editor:expect_hint(1, '')
end

tests['hints start in one column, after tabs and wide characters too'] = function(editor)
  editor:open('clean')
  editor:expect_hint(2, RESUMED)
  editor:command([[call setline(2, "\tresume x; // 時計")]])
  for tabstop, column in pairs({ [8] = 30, [2] = 26 }) do
    editor:command('setlocal tabstop=' .. tabstop)
    editor:eventually(function()
      vim.cmd('redraw!')
      return vim.tbl_map(function(row)
        return vim.iter(vim.fn.range(1, vim.o.columns)):find(function(cell)
          return vim.fn.screenstring(row, cell) == 'Γ'
        end)
      end, { 1, 2, 3, 4, 5 })
    end, { column, column, column, column, column })
  end
end

tests[':X10clocksToggleHints hides and shows the hints'] = function(editor)
  editor:open('clean')
  editor:expect_hint(1, HELD)
  editor:command('X10clocksToggleHints')
  editor:expect_hint(1, '')
  editor:command('X10clocksToggleHints')
  editor:expect_hint(1, HELD)
end

tests[':X10clocksFixAll finishes before a write, and leaves a clean file alone'] = function(editor)
  editor:open('two-faults', { init = "vim.cmd('autocmd BufWritePre *.clocks X10clocksFixAll')" })
  editor:expect_hint(1, HELD)
  for _ = 1, 2 do
    editor:command('write')
    local saved = editor:run(function()
      return vim.fn.readfile(vim.api.nvim_buf_get_name(0))
    end)
    expect.equal(saved, TWO_FAULTS_FIXED)
  end
end

tests['settings reach the server, at the start and live'] = function(editor)
  editor:open('clean', {
    init = [[vim.lsp.config('x10clocks', {
      settings = { x10clocks = { hints = { gamma = false, clockNames = 'variables' } } },
    })]],
  })
  editor:expect_hint(2, 'R={x} Q={x}')
  editor:command("lua require('x10clocks').set_hints({ registered = false })")
  editor:expect_hint(2, 'Q={x}')
  editor:command("lua require('x10clocks').set_hints({ enabled = false })")
  editor:expect_hint(2, '')
end

return tests
